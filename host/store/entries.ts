/** The keys and values in a space. Keys are kept as UTF-8, so they sort by code point. */
import { bytesOf, type Encoded, joinEncoded, textOf } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { readSpace, type Space } from './spaces.ts';
import type { Reader, Sql } from './sql/database.ts';
import type { StorageUsage } from './usage.ts';

export interface Entry {
  key: string;
  value: Encoded;
  /** Changes with every write of the key. */
  version: number;
}

/** Whose keys, in which space. */
export interface Place {
  space: string;
  owner: string;
}

export interface Write extends Place {
  /** The plugin whose uninstall takes these keys with it, where the space is not its own. */
  writer: string | null;
  quota: StorageUsage;
  /** `undefined` deletes. With `ifVersion`, where 0 means absent, the write is conditional. */
  changes: { key: string; value: Encoded | undefined; ifVersion?: number | undefined }[];
}

/** True if written, false if a version did not match, or the reason for refusing. */
export type WriteResult = boolean | PlugpenError;

/** A value as columns. */
export interface StoredValue {
  text: Uint8Array;
  bytes: Uint8Array | null;
}

interface EntryRow extends StoredValue {
  key: Uint8Array;
  version: number;
}

export async function readEntry(
  sql: Reader,
  { space, owner }: Place,
  key: string,
): Promise<Entry | undefined> {
  const [row] = await sql.all<Omit<EntryRow, 'key'> | { version: null }>(
    `SELECT e.version, e.text, e.bytes FROM spaces s
     LEFT JOIN entries e ON e.space = s.id AND e.owner = ? AND e.key = ? WHERE s.id = ?`,
    owner,
    Buffer.from(key),
    space,
  );
  if (!row) throw spaceGone();
  if (row.version === null) return undefined;
  return { key, version: row.version, value: valueOf(row) };
}

/** The plugin that last wrote a shared variable, unless the application did. */
export async function readWriter(
  sql: Reader,
  { space, owner }: Place,
  key: string,
): Promise<string | undefined> {
  const select = 'SELECT writer FROM entries WHERE space = ? AND owner = ? AND key = ?';
  const [row] = await sql.all<Pick<Write, 'writer'>>(select, space, owner, Buffer.from(key));
  return row?.writer ?? undefined;
}

export interface Range {
  prefix: string;
  /** Only keys after this one. */
  after: string | undefined;
  limit: number;
  /** The page ends before it would pass this size, but has at least one entry. */
  maxBytes: number;
}

export async function listEntries(
  sql: Reader,
  { space, owner }: Place,
  range: Range,
): Promise<{ entries: Entry[]; more: boolean }> {
  const prefix = Buffer.from(range.prefix);
  const next = Buffer.from(range.after === undefined ? '' : `${range.after}\0`);
  const from = next.compare(prefix) > 0 ? next : prefix;
  // No UTF-8 has this byte, so the bound is above every key with the prefix and below the rest.
  const until = Buffer.concat([prefix, Buffer.of(0xff)]);
  const within =
    'FROM entries WHERE space = ? AND owner = ? AND key >= ? AND key < ? ORDER BY key LIMIT ?';

  const bounds = [space, owner, from.length > 0 ? from : Buffer.of(0), until] as const;
  const read = <Row>(columns: string, limit: number): Promise<Row[]> =>
    sql.all<Row>(`SELECT ${columns} ${within}`, ...bounds, limit);
  const sizes = await read<{ size: number }>('size', range.limit + 1);
  let count = 0;
  let bytes = 0;
  for (const { size } of sizes.slice(0, range.limit)) {
    if ((bytes += size) > range.maxBytes && count > 0) break;
    count++;
  }
  const rows = await read<EntryRow>('key, version, text, bytes', count);
  if (rows.length === 0 && !(await readSpace(sql, space))) throw spaceGone();
  const entries = rows.map((row) => ({
    key: utf8(row.key),
    version: row.version,
    value: valueOf(row),
  }));
  return { entries, more: sizes.length > count };
}

/** Applies writes in order. Each is checked before it changes anything, so each is all or nothing. */
export async function applyWrites(sql: Sql, writes: Write[]): Promise<WriteResult[]> {
  const spaces = new Map<string, Space | undefined>();
  const results: WriteResult[] = [];
  for (const write of writes) {
    if (!spaces.has(write.space)) spaces.set(write.space, await readSpace(sql, write.space));
    const space = spaces.get(write.space);
    results.push(space ? await applyWrite(sql, space, write) : spaceGone());
  }
  for (const [id, space] of spaces) {
    if (!space) continue;
    const update = 'UPDATE spaces SET keys = ?, bytes = ?, version = ? WHERE id = ?';
    await sql.run(update, space.keys, space.bytes, space.version, id);
  }
  return results;
}

async function applyWrite(sql: Sql, space: Space, write: Write): Promise<WriteResult> {
  const after = { keys: space.keys, bytes: space.bytes };
  const place = [write.space, write.owner];
  const rows = [];
  for (const change of write.changes) {
    const key = Buffer.from(change.key);
    const select = 'SELECT version, size FROM entries WHERE space = ? AND owner = ? AND key = ?';
    const [old] = await sql.all<{ version: number; size: number }>(select, ...place, key);
    if (change.ifVersion !== undefined && change.ifVersion !== (old?.version ?? 0)) return false;

    const value = change.value === undefined ? undefined : toColumns(change.value);
    const size = value ? write.owner.length + key.length + value.size : 0;
    after.keys += Number(value !== undefined) - Number(old !== undefined);
    after.bytes += size - (old?.size ?? 0);
    rows.push({ key, value, size });
  }
  const refusal = overQuota(space, after, write.quota);
  if (refusal) return refusal;

  Object.assign(space, after, { version: space.version + 1 });
  for (const { key, value, size } of rows) {
    const entry = [...place, key];
    if (!value) await sql.run(DELETE, ...entry);
    else
      await sql.run(UPSERT, ...entry, write.writer, space.version, size, value.text, value.bytes);
  }
  return true;
}

const DELETE = 'DELETE FROM entries WHERE space = ? AND owner = ? AND key = ?';
const UPSERT = `INSERT INTO entries (space, owner, key, writer, version, size, text, bytes)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?)
  ON CONFLICT (space, owner, key) DO UPDATE SET writer = excluded.writer,
    version = excluded.version, size = excluded.size, text = excluded.text, bytes = excluded.bytes`;

export function toColumns(value: Encoded): StoredValue & { size: number } {
  const text = Buffer.from(textOf(value));
  const bytes = bytesOf(value) ?? null;
  return { text, bytes, size: text.length + (bytes?.length ?? 0) };
}

export function valueOf({ text, bytes }: StoredValue): Encoded {
  return joinEncoded(utf8(text), bytes);
}

/** A write that shrinks is always allowed, so a plugin can recover from a lowered quota. */
function overQuota(
  before: StorageUsage,
  after: StorageUsage,
  quota: StorageUsage,
): PlugpenError | undefined {
  if (after.bytes > quota.bytes && after.bytes > before.bytes) {
    const message = `Storage would pass ${quota.bytes} bytes (limits.storageMb).`;
    return new PlugpenError('QUOTA_EXCEEDED', message);
  }
  if (after.keys > quota.keys && after.keys > before.keys) {
    const message = `Storage would pass ${quota.keys} keys (limits.storageKeys).`;
    return new PlugpenError('QUOTA_EXCEEDED', message);
  }
  return undefined;
}

export function spaceGone(): PlugpenError {
  return new PlugpenError('INTERRUPTED', 'The plugin was updated or removed during the call.');
}

function utf8(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
}
