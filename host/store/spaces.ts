/**
 * A space is the storage of one plugin. A lifecycle function works in a space that no plugin
 * refers to yet, so its writes and the new code take effect in the same transaction.
 */
import { randomUUID } from 'node:crypto';
import { mendLinks } from './links.ts';
import { deleteOrphanedVariables } from './owners.ts';
import type { Reader, Sql } from './sql/database.ts';
import type { StorageUsage } from './usage.ts';

export interface Space extends StorageUsage {
  /** Rises with every write. */
  version: number;
  /** The plugin's version whose format the data is in. */
  writtenBy: string;
  /** As JSON. */
  settings: string;
}

/** Data that outlived its plugin. */
export interface Kept {
  plugin: string;
  space: string;
  /** The registry or path that the plugin came from. */
  source: string;
  /** As JSON. */
  settings: string;
}

/** The tables whose rows belong to a space, with their other columns. */
const CONTENTS = {
  entries: 'owner, key, writer, version, size, text, bytes',
  jobs: 'id, name, due_at, cron, lease_until, attempts, size, text, bytes',
};

/** Makes an empty space, or a copy of `original`. */
export async function createSpace(
  sql: Sql,
  plugin: string,
  writtenBy: string,
  original?: string,
): Promise<string> {
  const id = randomUUID();
  if (original === undefined) {
    await sql.run('INSERT INTO spaces VALUES (?, ?, ?, 0, 0, 0, ?)', id, plugin, writtenBy, '{}');
    return id;
  }
  await sql.run(
    'INSERT INTO spaces SELECT ?, plugin, ?, keys, bytes, version, settings FROM spaces WHERE id = ?',
    id,
    writtenBy,
    original,
  );
  for (const [table, columns] of Object.entries(CONTENTS)) {
    await sql.run(
      `INSERT INTO ${table} (space, ${columns}) SELECT ?, ${columns} FROM ${table} WHERE space = ?`,
      id,
      original,
    );
  }
  return id;
}

export async function readSpace(sql: Reader, id: string): Promise<Space | undefined> {
  const select =
    'SELECT keys, bytes, version, settings, written_by AS "writtenBy" FROM spaces WHERE id = ?';
  return (await sql.all<Space>(select, id))[0];
}

export async function setWrittenBy(sql: Sql, id: string, version: string): Promise<void> {
  await sql.run('UPDATE spaces SET written_by = ? WHERE id = ?', version, id);
}

export async function usageOf(sql: Reader, id: string): Promise<StorageUsage> {
  const { keys = 0, bytes = 0 } = (await readSpace(sql, id)) ?? {};
  return { keys, bytes };
}

export async function usageOfAll(sql: Reader): Promise<Map<string, StorageUsage>> {
  const rows = await sql.all<StorageUsage & { id: string }>('SELECT id, keys, bytes FROM spaces');
  return new Map(rows.map(({ id, keys, bytes }) => [id, { keys, bytes }]));
}

export async function readKept(sql: Reader): Promise<Map<string, Kept>> {
  const rows = await sql.all<Kept>(
    'SELECT kept.plugin, space, source, settings FROM kept JOIN spaces ON id = space',
  );
  return new Map(rows.map((row) => [row.plugin, row]));
}

export async function keep(
  sql: Sql,
  { plugin, space, source }: Omit<Kept, 'settings'>,
): Promise<void> {
  await sql.run('INSERT INTO kept VALUES (?, ?, ?)', plugin, space, source);
}

export async function forgetKept(sql: Sql, plugin: string): Promise<void> {
  await sql.run('DELETE FROM kept WHERE plugin = ?', plugin);
}

/** Only for the holder of the store's exclusive lock, since another's trial has such a space. */
export async function dropUnusedSpaces(sql: Sql): Promise<void> {
  await mendLinks(sql);
  await deleteOrphanedVariables(sql);
  const unused = await sql.all<{ id: string }>(
    `SELECT id FROM spaces WHERE plugin <> ''
     AND id NOT IN (SELECT space FROM plugins UNION SELECT space FROM kept)`,
  );
  for (const { id } of unused) {
    for (const table of Object.keys(CONTENTS))
      await sql.run(`DELETE FROM ${table} WHERE space = ?`, id);
    await sql.run('DELETE FROM spaces WHERE id = ?', id);
  }
}
