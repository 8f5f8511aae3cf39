/** Artifacts at rest. A plugin has its current one, and the one before for a rollback. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import {
  type Artifact,
  type Lock,
  lockSchema,
  originSchema,
} from '../../registry/formats/artifact.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { parseManifest } from '../../sdk/manifest/manifest.ts';
import { hashOf } from '../ground/hash.ts';
import { insertAssets } from './assets.ts';
import type { Reader, Sql } from './sql/database.ts';

export interface BundleFacts extends Omit<Artifact, 'code' | 'map' | 'assets' | 'warnings'> {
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

export async function readCode(sql: Reader, id: string): Promise<string> {
  const [row] = await sql.all<{ code: Uint8Array }>('SELECT code FROM bundles WHERE id = ?', id);
  if (!row) throw gone();
  return new TextDecoder().decode(row.code);
}

export async function readMap(sql: Reader, id: string): Promise<string | undefined> {
  const [row] = await sql.all<{ map: string | null }>('SELECT map FROM bundles WHERE id = ?', id);
  return row?.map ?? undefined;
}

export async function readBundleFacts(sql: Reader, id: string): Promise<BundleFacts> {
  const [row] = await sql.all<
    Record<'manifest' | 'origin' | 'builder' | 'hash' | 'handlers' | 'lock', string> & {
      size: number;
    }
  >('SELECT manifest, origin, builder, hash, size, handlers, lock FROM bundles WHERE id = ?', id);
  if (!row) throw gone();
  return {
    ...parseHeading(row),
    builder: row.builder,
    hash: row.hash,
    size: row.size,
    handlers: z.array(z.string()).parse(JSON.parse(row.handlers)),
    lock: lockSchema.parse(JSON.parse(row.lock)),
  };
}

export function parseHeading(row: {
  manifest: string;
  origin: string;
}): Pick<Artifact, 'manifest' | 'origin'> {
  return {
    manifest: parseManifest(JSON.parse(row.manifest)),
    origin: originSchema.parse(JSON.parse(row.origin)),
  };
}

export async function readLocks(sql: Reader): Promise<Lock[]> {
  const rows = await sql.all<{ lock: string }>('SELECT lock FROM bundles');
  return rows.map((row) => lockSchema.parse(JSON.parse(row.lock)));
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
