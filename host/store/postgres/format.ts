/** Makes the store's tables in PostgreSQL, and keeps the version of their format. */
import { PlugpenError } from '../../../sdk/errors.ts';
import type { Reader, Sql } from '../sql/database.ts';

export const SELECT_FORMAT = 'SELECT version FROM format';

export async function readFormat(sql: Reader, schema: string): Promise<number> {
  const tables = 'SELECT tablename FROM pg_tables WHERE schemaname = ? AND tablename = ?';
  return (await sql.all(tables, schema, 'format')).length === 0 ? 0 : selectFormat(sql);
}

/** For a store that is known to have its tables. */
export async function selectFormat(sql: Reader): Promise<number> {
  return (await sql.all<{ version: number }>(SELECT_FORMAT))[0]?.version ?? 0;
}

export async function changeFormat(
  sql: Sql,
  schema: string,
  version: number,
  statements: string[],
): Promise<void> {
  await requireUnicode(sql);
  const first = (await readFormat(sql, schema)) === 0;
  // IF NOT EXISTS would need the right to create one, even where an administrator has made it.
  if ((await sql.all('SELECT nspname FROM pg_namespace WHERE nspname = ?', schema)).length === 0) {
    await sql.run(`CREATE SCHEMA "${schema}"`);
  }
  for (const statement of statements) await sql.run(withOwnTypes(statement));
  if (first) for (const statement of ownStatements(schema)) await sql.run(statement);
  await sql.run('UPDATE format SET version = ?', version);
  await sql.run(`NOTIFY "${schema}"`);
}

async function requireUnicode(sql: Reader): Promise<void> {
  const [row] = await sql.all<{ name: string }>('SELECT getdatabaseencoding() AS name');
  if (row?.name === 'UTF8' || row?.name === 'SQL_ASCII') return;
  throw new PlugpenError(
    'STORE_FAILED',
    `The database's encoding, ${row?.name}, cannot hold all text.`,
    {
      hint: "Use a database that was created with ENCODING 'UTF8'.",
    },
  );
}

/** Text sorts by its bytes, as in SQLite, whatever the server's locale. */
function withOwnTypes(statement: string): string {
  return statement.replaceAll(' BLOB', ' BYTEA').replaceAll(' TEXT', ' TEXT COLLATE "C"');
}

/** What only this dialect has: a place for the format, and a notification for each revision. */
function ownStatements(schema: string): string[] {
  return [
    'CREATE TABLE format (version INTEGER NOT NULL)',
    'INSERT INTO format VALUES (0)',
    `CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NOTIFY "${schema}"; RETURN NULL; END'`,
    'CREATE TRIGGER announce AFTER UPDATE OF revision ON meta FOR EACH STATEMENT EXECUTE FUNCTION announce()',
  ];
}
