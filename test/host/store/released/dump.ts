/** SQL that makes a schema again, as the server has it. The test server comes without pg_dump. */
export async function dumpSchema(query: (text: string) => Promise<any[]>, schema: string) {
  const lines = async (select: string) => (await query(select)).map((row) => row.line);
  const own = `'${schema}'::regnamespace`;
  const tables = await query(`
    SELECT attrelid::regclass::text AS name,
      string_agg(concat_ws(' ', quote_ident(attname), format_type(atttypid, atttypmod),
        'COLLATE ' || nullif(attcollation, 0)::regcollation::text,
        'DEFAULT ' || pg_get_expr(adbin, adrelid),
        CASE WHEN attnotnull THEN 'NOT NULL' END), ', ' ORDER BY attnum) AS columns
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
      LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relnamespace = ${own} AND relkind = 'r' AND attnum > 0 GROUP BY attrelid`);

  const statements = [`CREATE SCHEMA ${schema}`];
  for (const { name, columns } of tables) {
    statements.push(
      `CREATE TABLE ${name} (${columns})`,
      ...(await lines(
        `SELECT format('INSERT INTO ${name} SELECT (%L::${name}).*', it) AS line FROM ${name} it`,
      )),
    );
  }
  for (const select of [
    `SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname,
       pg_get_constraintdef(oid)) AS line FROM pg_constraint WHERE connamespace = ${own}`,
    `SELECT indexdef AS line FROM pg_indexes WHERE schemaname = '${schema}'
       AND indexname NOT IN (SELECT conname FROM pg_constraint)`,
    `SELECT pg_get_functiondef(oid) AS line FROM pg_proc WHERE pronamespace = ${own}`,
    `SELECT pg_get_triggerdef(pg_trigger.oid) AS line FROM pg_trigger
       JOIN pg_class ON pg_class.oid = tgrelid WHERE relnamespace = ${own}`,
  ])
    statements.push(...(await lines(select)));
  return statements.map((statement) => `${statement};\n`).join('');
}
