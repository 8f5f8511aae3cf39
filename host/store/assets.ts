/** The files of plugins' pages. They live as long as their bundle. */
import type { Assets } from '../../registry/formats/artifact.ts';
import type { Reader, Sql } from './sql/database.ts';

export async function insertAssets(sql: Sql, bundle: string, assets: Assets): Promise<void> {
  for (const [path, bytes] of assets) {
    await sql.run('INSERT INTO assets (bundle, path, bytes) VALUES (?, ?, ?)', bundle, path, bytes);
  }
}

export async function readAssets(sql: Reader, bundle: string): Promise<Assets> {
  const rows = await sql.all<{ path: string; bytes: Uint8Array }>(
    'SELECT path, bytes FROM assets WHERE bundle = ?',
    bundle,
  );
  return new Map(rows.map(({ path, bytes }) => [path, bytes]));
}

export async function readAsset(
  sql: Reader,
  bundle: string,
  path: string,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const select = 'SELECT bytes FROM assets WHERE bundle = ? AND path = ?';
  return (await sql.all<{ bytes: Uint8Array<ArrayBuffer> }>(select, bundle, path))[0]?.bytes;
}
