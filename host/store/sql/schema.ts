import { PlugpenError } from '../../../sdk/errors.ts';
import type { Database } from './database.ts';

/** Each entry takes a store from the version at its index to the next. Released ones never change. */
const migrations: string[][] = [
  [
    `CREATE TABLE meta (revision BIGINT NOT NULL, unswept INTEGER NOT NULL)`,
    `INSERT INTO meta VALUES (0, 0)`,
    `CREATE TABLE hosts (id TEXT PRIMARY KEY, seen BIGINT NOT NULL, settled BIGINT NOT NULL)`,
    `CREATE TABLE plugins (
      name TEXT PRIMARY KEY,
      position BIGINT NOT NULL,
      revision BIGINT NOT NULL DEFAULT 0,
      bundle TEXT NOT NULL,
      previous_bundle TEXT,
      space TEXT NOT NULL,
      installed_at BIGINT NOT NULL,
      state TEXT NOT NULL DEFAULT 'enabled',
      reason TEXT,
      passing_state TEXT,
      passing_since BIGINT NOT NULL DEFAULT 0,
      automatic INTEGER NOT NULL DEFAULT 0,
      own_runner INTEGER NOT NULL DEFAULT 0,
      held INTEGER NOT NULL DEFAULT 0
    )`,
    `CREATE TABLE kept (plugin TEXT PRIMARY KEY, space TEXT NOT NULL, source TEXT NOT NULL)`,
    `CREATE TABLE secrets (
      plugin TEXT NOT NULL,
      name TEXT NOT NULL,
      target TEXT NOT NULL,
      sealed BLOB NOT NULL,
      PRIMARY KEY (plugin, name)
    )`,
    `CREATE TABLE tokens (
      id TEXT PRIMARY KEY,
      hash TEXT NOT NULL UNIQUE,
      caller TEXT NOT NULL,
      label TEXT NOT NULL,
      created_at BIGINT NOT NULL,
      expires_at BIGINT
    )`,
    `CREATE TABLE audit (
      id BIGINT PRIMARY KEY,
      at BIGINT NOT NULL,
      caller TEXT NOT NULL,
      operation TEXT NOT NULL,
      subject TEXT NOT NULL,
      outcome TEXT NOT NULL,
      detail TEXT NOT NULL
    )`,
    `CREATE TABLE health (
      plugin TEXT PRIMARY KEY,
      calls BIGINT NOT NULL DEFAULT 0,
      errors BIGINT NOT NULL DEFAULT 0,
      cpu_ms DOUBLE PRECISION NOT NULL DEFAULT 0,
      restarts BIGINT NOT NULL DEFAULT 0,
      breaches BIGINT NOT NULL DEFAULT 0,
      memory_bytes BIGINT NOT NULL DEFAULT 0,
      recent TEXT NOT NULL DEFAULT '[]'
    )`,
    `CREATE TABLE bundles (
      id TEXT PRIMARY KEY,
      plugin TEXT NOT NULL,
      manifest TEXT NOT NULL,
      origin TEXT NOT NULL,
      builder TEXT NOT NULL,
      built_at BIGINT NOT NULL,
      hash TEXT NOT NULL,
      size BIGINT NOT NULL,
      handlers TEXT NOT NULL,
      lock TEXT NOT NULL,
      map TEXT,
      code BLOB NOT NULL
    )`,
    `CREATE TABLE assets (
      bundle TEXT NOT NULL,
      path TEXT NOT NULL,
      bytes BLOB NOT NULL,
      PRIMARY KEY (bundle, path)
    )`,
    `CREATE TABLE ticket_key (id INTEGER PRIMARY KEY, secret BLOB NOT NULL)`,
    `CREATE TABLE spaces (
      id TEXT PRIMARY KEY,
      plugin TEXT NOT NULL,
      written_by TEXT NOT NULL,
      keys BIGINT NOT NULL,
      bytes BIGINT NOT NULL,
      version BIGINT NOT NULL,
      settings TEXT NOT NULL
    )`,
    `INSERT INTO spaces VALUES ('variables', '', '', 0, 0, 0, '{}')`,
    `CREATE TABLE entries (
      space TEXT NOT NULL,
      owner TEXT NOT NULL,
      key BLOB NOT NULL,
      writer TEXT,
      version BIGINT NOT NULL,
      size BIGINT NOT NULL,
      text BLOB NOT NULL,
      bytes BLOB,
      PRIMARY KEY (space, owner, key)
    )`,
    `CREATE TABLE jobs (
      space TEXT NOT NULL,
      id TEXT NOT NULL,
      name TEXT NOT NULL,
      due_at BIGINT NOT NULL,
      cron TEXT,
      lease_until BIGINT NOT NULL DEFAULT 0,
      attempts INTEGER NOT NULL DEFAULT 0,
      size BIGINT NOT NULL,
      text BLOB NOT NULL,
      bytes BLOB,
      PRIMARY KEY (id, space)
    )`,
    `CREATE INDEX jobs_by_time ON jobs (due_at)`,
    `CREATE INDEX jobs_by_name ON jobs (space, name, due_at)`,
  ],
];

export const FORMAT = migrations.length;

/** Brings the store to the current schema. One from a newer Plugpen is refused, untouched. */
export async function migrate(database: Database): Promise<void> {
  if (knownFormat(await database.readFormat(database)) === FORMAT) return;
  await database.transaction(async (sql) => {
    const version = knownFormat(await database.readFormat(sql));
    await database.changeFormat(sql, FORMAT, migrations.slice(version).flat());
  });
}

export function knownFormat(version: number): number {
  if (version <= FORMAT) return version;
  throw tooNew(version);
}

export function tooNew(version: number): PlugpenError {
  return new PlugpenError(
    'STORE_TOO_NEW',
    `The store has format ${version}, and this Plugpen knows formats up to ${FORMAT}.`,
  );
}
