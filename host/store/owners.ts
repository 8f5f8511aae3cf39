/** Whose entries a space holds: the plugin's own, and the storage and the settings of each user. */
import type { Sql } from './sql/database.ts';
import type { StorageUsage } from './usage.ts';

export const OWN = '';

/** The one space that belongs to no plugin. */
export const VARIABLES = { space: 'variables', owner: OWN };

export function userOwner(user: string): string {
  return `user:${user}`;
}

export function userSettingsOwner(user: string): string {
  return `settings:${user}`;
}

/** Deletes all that any plugin holds for a user, kept data included, and says how much it was. */
export function deleteUser(sql: Sql, user: string): Promise<StorageUsage> {
  return deleteEntries(sql, 'owner IN (?, ?)', userOwner(user), userSettingsOwner(user));
}

/** Deletes the shared variables whose last writer is not installed, any more or after all. */
export function deleteOrphanedVariables(sql: Sql): Promise<StorageUsage> {
  const orphaned = 'space = ? AND writer IS NOT NULL AND writer NOT IN (SELECT name FROM plugins)';
  return deleteEntries(sql, orphaned, VARIABLES.space);
}

async function deleteEntries(
  sql: Sql,
  where: string,
  ...parameters: string[]
): Promise<StorageUsage> {
  const select = `SELECT space, COUNT(*) AS keys, SUM(size) AS bytes FROM entries WHERE ${where} GROUP BY space`;
  const deleted = { keys: 0, bytes: 0 };
  const rows = await sql.all<StorageUsage & { space: string }>(select, ...parameters);
  for (const { space, keys, bytes } of rows) {
    deleted.keys += keys;
    deleted.bytes += bytes;
    await sql.run(
      'UPDATE spaces SET keys = keys - ?, bytes = bytes - ?, version = version + 1 WHERE id = ?',
      keys,
      bytes,
      space,
    );
  }
  await sql.run(`DELETE FROM entries WHERE ${where}`, ...parameters);
  return deleted;
}
