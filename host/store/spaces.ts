/**
 * A space is the storage of one plugin. A lifecycle function works in a space that no plugin
 * refers to yet, so its writes and the new code take effect in the same transaction.
 */
import { randomUUID } from 'node:crypto';
import type { Sql } from './database.ts';

export interface StorageUsage {
  keys: number;
  bytes: number;
}

export async function createSpace(sql: Sql, plugin: string): Promise<string> {
  const id = randomUUID();
  await sql.run('INSERT INTO spaces VALUES (?, ?, 0, 0, 0)', id, plugin);
  return id;
}

export async function usageOf(sql: Pick<Sql, 'all'>, space: string): Promise<StorageUsage> {
  const [row] = await sql.all<StorageUsage>('SELECT keys, bytes FROM spaces WHERE id = ?', space);
  return { keys: row?.keys ?? 0, bytes: row?.bytes ?? 0 };
}

export async function usageOfAll(sql: Pick<Sql, 'all'>): Promise<Map<string, StorageUsage>> {
  const rows = await sql.all<StorageUsage & { id: string }>('SELECT id, keys, bytes FROM spaces');
  return new Map(rows.map(({ id, keys, bytes }) => [id, { keys, bytes }]));
}

/** Deletes the spaces that nothing refers to. Only for the holder of the store's exclusive turn. */
export async function dropUnusedSpaces(sql: Sql): Promise<void> {
  const unused = await sql.all<{ id: string }>(
    'SELECT id FROM spaces WHERE id NOT IN (SELECT space FROM plugins)',
  );
  for (const { id } of unused) {
    await sql.run('DELETE FROM entries WHERE space = ?', id);
    await sql.run('DELETE FROM spaces WHERE id = ?', id);
  }
}
