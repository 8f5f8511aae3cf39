/** Installed plugins and their bundles. */
import { createHash, randomUUID } from 'node:crypto';
import {
  type Artifact,
  type Lock,
  lockSchema,
  type Origin,
  originSchema,
} from '../../registry/artifact.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Manifest, parseManifest } from '../../sdk/manifest.ts';
import type { Sql } from './database.ts';

export type StoredState = 'enabled' | 'disabled' | 'quarantined';

export interface PluginRecord {
  name: string;
  /** Install order. */
  position: number;
  /** Changes whenever the record does. */
  revision: string;
  /** What was approved. Its hooks and permissions are the plugin's grants. */
  manifest: Manifest;
  origin: Origin;
  bundle: string;
  space: string;
  installedAt: number;
  state: StoredState;
  reason: string | null;
  /** Whether it has ever brought a runner down. */
  ownRunner: boolean;
}

export interface BundleFacts {
  /** SHA-256 of the code, in hexadecimal. */
  hash: string;
  size: number;
  lock: Lock;
}

type Reader = Pick<Sql, 'all'>;

interface PluginRow extends Omit<
  PluginRecord,
  'manifest' | 'origin' | 'installedAt' | 'ownRunner'
> {
  manifest: string;
  origin: string;
  installed_at: number;
  own_runner: number;
}

export async function readRecords(sql: Reader): Promise<PluginRecord[]> {
  return (await sql.all<PluginRow>('SELECT * FROM plugins ORDER BY position')).map(recordOf);
}

export async function readRecord(sql: Reader, name: string): Promise<PluginRecord | undefined> {
  const [row] = await sql.all<PluginRow>('SELECT * FROM plugins WHERE name = ?', name);
  return row && recordOf(row);
}

export async function insertPlugin(sql: Sql, artifact: Artifact, space: string): Promise<void> {
  const { manifest, origin } = artifact;
  await sql.run(
    `INSERT INTO plugins (name, position, revision, manifest, origin, bundle, space, installed_at)
     VALUES (?, (SELECT COALESCE(MAX(position), 0) + 1 FROM plugins), ?, ?, ?, ?, ?, ?)`,
    manifest.name,
    randomUUID(),
    JSON.stringify(manifest),
    JSON.stringify(origin),
    await insertBundle(sql, artifact),
    space,
    Date.now(),
  );
  await sql.run('INSERT INTO health (plugin) VALUES (?)', manifest.name);
}

export async function setState(
  sql: Sql,
  name: string,
  state: StoredState,
  reason?: string,
): Promise<void> {
  const update = 'UPDATE plugins SET state = ?, reason = ?, revision = ? WHERE name = ?';
  await sql.run(update, state, reason ?? null, randomUUID(), name);
}

export async function setOwnRunner(sql: Sql, name: string): Promise<void> {
  await sql.run(
    'UPDATE plugins SET own_runner = 1, revision = ? WHERE name = ?',
    randomUUID(),
    name,
  );
}

export async function deletePlugin(sql: Sql, name: string): Promise<void> {
  await sql.run('DELETE FROM plugins WHERE name = ?', name);
  await sql.run('DELETE FROM health WHERE plugin = ?', name);
  await sql.run('DELETE FROM bundles WHERE plugin = ?', name);
}

export async function readCode(sql: Reader, record: PluginRecord): Promise<string> {
  const [row] = await sql.all<{ code: Uint8Array }>(
    'SELECT code FROM bundles WHERE id = ?',
    record.bundle,
  );
  if (!row) throw notInstalled(record.name);
  return new TextDecoder().decode(row.code);
}

export async function readBundleFacts(sql: Reader, record: PluginRecord): Promise<BundleFacts> {
  const [row] = await sql.all<{ hash: string; size: number; lock: string }>(
    'SELECT hash, size, lock FROM bundles WHERE id = ?',
    record.bundle,
  );
  if (!row) throw notInstalled(record.name);
  return { hash: row.hash, size: row.size, lock: lockSchema.parse(JSON.parse(row.lock)) };
}

export async function readLocks(sql: Reader): Promise<Lock[]> {
  const rows = await sql.all<{ lock: string }>('SELECT lock FROM bundles');
  return rows.map((row) => lockSchema.parse(JSON.parse(row.lock)));
}

export function notInstalled(name: string): PlugpenError {
  return new PlugpenError('NOT_INSTALLED', `The plugin "${name}" is not installed.`);
}

function recordOf({ manifest, origin, installed_at, own_runner, ...row }: PluginRow): PluginRecord {
  return {
    ...row,
    manifest: parseManifest(JSON.parse(manifest)),
    origin: originSchema.parse(JSON.parse(origin)),
    installedAt: installed_at,
    ownRunner: own_runner !== 0,
  };
}

async function insertBundle(sql: Sql, artifact: Artifact): Promise<string> {
  const id = randomUUID();
  const code = Buffer.from(artifact.code);
  await sql.run(
    'INSERT INTO bundles (id, plugin, hash, size, lock, code) VALUES (?, ?, ?, ?, ?, ?)',
    id,
    artifact.manifest.name,
    createHash('sha256').update(code).digest('hex'),
    code.length,
    JSON.stringify(artifact.lock),
    code,
  );
  return id;
}
