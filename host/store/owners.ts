/** Whose entries a space holds: the plugin's own, and the storage and the settings of each user. */
import type { Sql } from './database.ts';

export const OWN = '';

/** The one space that belongs to no plugin. */
export const VARIABLES = { space: 'variables', owner: OWN };

export function userOwner(user: string): string {
  return `user:${user}`;
}

export function userSettingsOwner(user: string): string {
  return `settings:${user}`;
}

/** Deletes all that any plugin holds for a user, kept data included, and gives the number of keys. */
export function deleteUser(sql: Sql, user: string): Promise<number> {
  return deleteEntries(sql, 'owner IN (?, ?)', userOwner(user), userSettingsOwner(user));
}

/** Deletes the shared variables whose last writer is not installed, any more or after all. */
export function deleteOrphanedVariables(sql: Sql): Promise<number> {
  const orphaned = 'space = ? AND writer IS NOT NULL AND writer NOT IN (SELECT name FROM plugins)';
  return deleteEntries(sql, orphaned, VARIABLES.space);
}

async function deleteEntries(sql: Sql, where: string, ...parameters: string[]): Promise<number> {
  const select = `SELECT space, COUNT(*) AS keys, SUM(size) AS bytes FROM entries WHERE ${where} GROUP BY space`;
  for (const { space, keys, bytes } of await sql.all<{
    space: string;
    keys: number;
    bytes: number;
  }>(select, ...parameters)) {
    await sql.run(
      'UPDATE spaces SET keys = keys - ?, bytes = bytes - ?, version = version + 1 WHERE id = ?',
      keys,
      bytes,
      space,
    );
  }
  return sql.run(`DELETE FROM entries WHERE ${where}`, ...parameters);
}
