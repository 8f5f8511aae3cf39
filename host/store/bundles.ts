/** Artifacts at rest. A plugin has its current one, and the one before for a rollback. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { hashOfAssets } from '../../registry/contents/assets.ts';
import {
  type Artifact,
  type Lock,
  lockSchema,
  originSchema,
} from '../../registry/formats/artifact.ts';
import { hasCode, PlugpenError } from '../../sdk/errors.ts';
import { parseManifest } from '../../sdk/manifest/manifest.ts';
import { hashOf } from '../ground/hash.ts';
import { insertAssets, readAssets } from './assets.ts';
import { Damage, readable } from './damage.ts';
import type { Reader, Sql } from './sql/database.ts';

export interface BundleFacts extends Omit<
  Artifact,
  'code' | 'map' | 'assets' | 'warnings' | 'unchecked'
> {
  /** SHA-256 of the code, in hexadecimal. */
  hash: string;
  size: number;
  /** What the code exports, lifecycle functions included. */
  handlers: string[];
}

export async function insertBundle(
  sql: Sql,
  { manifest, origin, lock, builder, code, map, assets }: Artifact,
  handlers: string[],
): Promise<string> {
  const id = randomUUID();
  const bytes = Buffer.from(code);
  await sql.run(
    `INSERT INTO bundles (id, plugin, manifest, origin, builder, built_at, hash, size, handlers, lock, map, code)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
    id,
    manifest.name,
    JSON.stringify(manifest),
    JSON.stringify(origin),
    builder,
    Date.now(),
    hashOf(code),
    bytes.length,
    JSON.stringify(handlers),
    JSON.stringify(lock),
    map ?? null,
    bytes,
  );
  if (assets) await insertAssets(sql, id, assets);
  return id;
}

/** Code that has changed in the store could give wrong results in silence, so it is hashed. */
export async function readCode(sql: Reader, id: string): Promise<string> {
  const select = 'SELECT plugin, hash, code FROM bundles WHERE id = ?';
  const [row] = await sql.all<{ plugin: string; hash: string; code: unknown }>(select, id);
  if (!row) throw gone();
  if (ArrayBuffer.isView(row.code) && hashOf(row.code as Uint8Array) === row.hash)
    return new TextDecoder().decode(row.code as Uint8Array);
  throw new Damage(row.plugin, 'its code does not match its hash');
}

export async function readMap(sql: Reader, id: string): Promise<string | undefined> {
  const [row] = await sql.all<{ map: string | null }>('SELECT map FROM bundles WHERE id = ?', id);
  return row?.map ?? undefined;
}

export async function readBundleFacts(sql: Reader, id: string): Promise<BundleFacts> {
  const [row] = await sql.all<
    Record<'plugin' | 'manifest' | 'origin' | 'builder' | 'hash' | 'handlers' | 'lock', string> & {
      size: number;
    }
  >(
    'SELECT plugin, manifest, origin, builder, hash, size, handlers, lock FROM bundles WHERE id = ?',
    id,
  );
  if (!row) throw gone();
  const read = <T>(column: keyof typeof row, parse: (json: unknown) => T): T => {
    const value = readable(row[column], parse);
    if (value === undefined) throw new Damage(row.plugin, `its ${column} cannot be read`);
    return value;
  };
  return {
    manifest: read('manifest', parseManifest),
    origin: read('origin', originSchema.parse),
    builder: row.builder,
    hash: row.hash,
    size: row.size,
    handlers: read('handlers', z.array(z.string()).parse),
    lock: read('lock', lockSchema.parse),
  };
}

/** Nothing, for a bundle that is missing or damaged. */
export function findBundleFacts(sql: Reader, id: string | null): Promise<BundleFacts | undefined> {
  return readBundleFacts(sql, id ?? '').catch((error: unknown) => void faultOf(error));
}

/** Reads all of a bundle, and says what is wrong with it, if anything. */
export async function bundleDamage(sql: Reader, id: string): Promise<string | undefined> {
  try {
    const { lock } = await readBundleFacts(sql, id);
    await readCode(sql, id);
    const isWhole = !lock.assets || lock.assets === hashOfAssets(await readAssets(sql, id));
    return isWhole ? undefined : 'its assets do not match their hash';
  } catch (error) {
    return faultOf(error);
  }
}

/** A lock that cannot be read is left out: its downloads are only a cache. */
export async function readLocks(sql: Reader): Promise<Lock[]> {
  const rows = await sql.all<{ lock: string }>('SELECT lock FROM bundles');
  return rows.flatMap((row) => readable(row.lock, lockSchema.parse) ?? []);
}

/** For a lock that is the same, but for what 1.0 did not record. */
export async function completeLock(sql: Sql, id: string, lock: Lock): Promise<void> {
  await sql.run('UPDATE bundles SET lock = ? WHERE id = ?', JSON.stringify(lock), id);
}

export async function dropUnusedBundles(sql: Sql): Promise<void> {
  await sql.run(
    `DELETE FROM bundles WHERE id NOT IN
       (SELECT bundle FROM plugins UNION SELECT COALESCE(previous_bundle, bundle) FROM plugins)`,
  );
  await sql.run('DELETE FROM assets WHERE bundle NOT IN (SELECT id FROM bundles)');
}

function gone(): PlugpenError {
  return new PlugpenError('NOT_INSTALLED', 'The plugin has just been removed.');
}

/** Any other failure of the store is thrown on. */
function faultOf(error: unknown): string {
  if (error instanceof Damage) return error.fault;
  if (hasCode(error, 'NOT_INSTALLED')) return 'its bundle is missing';
  throw error;
}
