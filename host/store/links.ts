/** Joins up the rows of a plugin that has lost one, so that its data is not swept away as unused. */
import { randomUUID } from 'node:crypto';
import { nextRevision } from './meta.ts';
import { VARIABLES } from './owners.ts';
import type { Reader, Sql } from './sql/database.ts';

/** A plugin has both a record and a row of health, so either shows that it is installed. */
const BROKEN = `SELECT plugin AS name, NULL AS space FROM health WHERE plugin NOT IN (SELECT name FROM plugins)
  UNION SELECT name, space FROM plugins
  WHERE NOT EXISTS (SELECT id FROM spaces WHERE id = plugins.space AND plugin = name)
     OR name NOT IN (SELECT plugin FROM health)`;

export async function hasBrokenLinks(sql: Reader): Promise<boolean> {
  return (await sql.all(BROKEN)).length > 0;
}

/** What cannot be had back is left unreadable, so that the plugin counts as damaged. */
export async function mendLinks(sql: Sql): Promise<void> {
  for (const { name, space } of await sql.all<{ name: string; space: string | null }>(BROKEN)) {
    await sql.run('INSERT INTO health (plugin) VALUES (?) ON CONFLICT DO NOTHING', name);
    await sql.run(
      `INSERT INTO plugins (name, position, bundle, space, installed_at)
       VALUES (?, (SELECT COALESCE(MAX(position), 0) + 1 FROM plugins), '', '', ?) ON CONFLICT DO NOTHING`,
      name,
      Date.now(),
    );
    const update = 'UPDATE plugins SET space = ?, revision = ? WHERE name = ?';
    await sql.run(update, await spaceFor(sql, name, space), await nextRevision(sql), name);
  }
}

async function spaceFor(sql: Sql, plugin: string, named: string | null): Promise<string> {
  // A copy that a lifecycle function works on is never older than its original.
  const own = await sql.all<{ id: string }>(
    'SELECT id FROM spaces WHERE plugin = ? ORDER BY version',
    plugin,
  );
  const found = own.find(({ id }) => id === named) ?? own[0];
  if (found) return found.id;
  const taken = `SELECT space FROM plugins WHERE space = ? AND name <> ? UNION SELECT space FROM kept WHERE space = ?`;
  const isFree =
    named && named !== VARIABLES.space && (await sql.all(taken, named, plugin, named)).length === 0;
  const id = isFree ? named : randomUUID();
  await sql.run(
    `INSERT INTO spaces SELECT ?, ?, '', COUNT(*), COALESCE(SUM(size), 0), COALESCE(MAX(version), 0), ''
     FROM entries WHERE space = ? ON CONFLICT (id) DO UPDATE SET plugin = excluded.plugin`,
    id,
    plugin,
    id,
  );
  return id;
}
