import type { Reader, Sql } from './sql/database.ts';

export interface SealedSecret {
  plugin: string;
  name: string;
  /** The host and header that it was set for. */
  target: string;
  sealed: Uint8Array;
}

export function readSecrets(sql: Reader, plugin: string): Promise<SealedSecret[]> {
  return sql.all('SELECT plugin, name, target, sealed FROM secrets WHERE plugin = ?', plugin);
}

export async function insertSecret(
  sql: Sql,
  { plugin, name, target, sealed }: SealedSecret,
): Promise<void> {
  await sql.run('INSERT INTO secrets VALUES (?, ?, ?, ?)', plugin, name, target, sealed);
}

export async function deleteSecret(sql: Sql, plugin: string, name: string): Promise<void> {
  await sql.run('DELETE FROM secrets WHERE plugin = ? AND name = ?', plugin, name);
}
