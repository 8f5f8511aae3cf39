import type { Reader, Sql } from './sql/database.ts';

/** A live token for the HTTP API. The token itself is not kept, so it is not here. */
export interface TokenInfo {
  id: string;
  /** The caller that it stands for. */
  caller: string;
  label: string;
  createdAt: Date;
  expiresAt: Date | undefined;
}

interface Row extends Pick<TokenInfo, 'id' | 'caller' | 'label'> {
  created_at: number;
  expires_at: number | null;
}

const LIVE = `SELECT id, caller, label, created_at, expires_at FROM tokens
  WHERE (expires_at IS NULL OR expires_at > ?)`;

/** Also deletes the tokens that have expired. */
export async function addToken(sql: Sql, token: TokenInfo, hash: string): Promise<void> {
  const { id, caller, label, createdAt, expiresAt } = token;
  await sql.run('DELETE FROM tokens WHERE expires_at <= ?', Date.now());
  const times = [createdAt.getTime(), expiresAt?.getTime() ?? null];
  await sql.run('INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?)', id, hash, caller, label, ...times);
}

export async function readTokens(sql: Reader): Promise<TokenInfo[]> {
  return (await sql.all<Row>(`${LIVE} ORDER BY created_at, id`, Date.now())).map(infoOf);
}

export async function findToken(sql: Reader, hash: string): Promise<TokenInfo | undefined> {
  return (await sql.all<Row>(`${LIVE} AND hash = ?`, Date.now(), hash)).map(infoOf)[0];
}

export async function deleteToken(sql: Sql, id: string): Promise<void> {
  await sql.run('DELETE FROM tokens WHERE id = ?', id);
}

function infoOf({ id, caller, label, created_at, expires_at }: Row): TokenInfo {
  const expiresAt = expires_at === null ? undefined : new Date(expires_at);
  return { id, caller, label, createdAt: new Date(created_at), expiresAt };
}
