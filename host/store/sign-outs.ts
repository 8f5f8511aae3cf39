/** When users last signed out. The rows lie among the entries, in a space that no plugin can have. */
import { hashOf } from '../ground/hash.ts';
import type { Reader, Sql } from './sql/database.ts';

const SPACE = 'sign-outs';

/** A mark that rises with each sign-out of this user, or 0. */
export async function lastSignOut(sql: Reader, user: string): Promise<number> {
  const select = 'SELECT version FROM entries WHERE space = ? AND owner = ?';
  return (await sql.all<{ version: number }>(select, SPACE, hashOf(user)))[0]?.version ?? 0;
}

/** Also forgets those that are more than `keepMs` old. */
export async function addSignOut(sql: Sql, user: string, keepMs: number): Promise<void> {
  const [owner, now, none] = [hashOf(user), Date.now(), new Uint8Array(1)];
  const mark = Math.max(now, (await lastSignOut(sql, user)) + 1);
  const old = 'DELETE FROM entries WHERE space = ? AND (owner = ? OR version < ?)';
  await sql.run(old, SPACE, owner, now - keepMs);
  const insert =
    'INSERT INTO entries (space, owner, key, version, size, text) VALUES (?, ?, ?, ?, 0, ?)';
  await sql.run(insert, SPACE, owner, none, mark, none);
}
