import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { messageOf } from '../../../sdk/errors.ts';
import { BUSY, withBackoff } from '../sql/backoff.ts';
import type { Database, Parameter, Reader, Sql } from '../sql/database.ts';
import { knownFormat } from '../sql/schema.ts';
import { Connection, storeError } from './connection.ts';
import { LogWatch } from './log-watch.ts';

export const DATABASE_FILE = 'plugpen.db';
const BUSY_WAIT_MS = 30_000;
const ERASE_WAIT_MS = 5000;

export async function openSqlite(dir: string): Promise<Database> {
  const opened: Connection[] = [];
  const open = (name: string): Connection => {
    const connection = new Connection(path.join(dir, name));
    opened.push(connection);
    return connection;
  };
  try {
    mkdirSync(dir, { recursive: true, mode: 0o700 });
    const writer = open(DATABASE_FILE);
    // Before it is configured, since a change of journal mode writes to the file.
    knownFormat(await whenFree(() => readFormat(writer)));
    await whenFree(() => writer.configure());
    return new SqliteDatabase(dir, writer, open(DATABASE_FILE), open('plugpen.lock'));
  } catch (error) {
    for (const connection of opened) connection.close();
    throw storeError(error);
  }
}

class SqliteDatabase implements Database {
  readonly remote = false;
  readonly #dir: string;
  readonly #writer: Connection;
  /** Apart from the writer, so that it never sees a transaction half done. */
  readonly #reader: Connection;
  /** An empty database, for its file lock: the system releases that when a process dies. */
  readonly #lock: Connection;
  readonly #writes = pLimit(1);
  #watch: LogWatch | undefined;

  constructor(dir: string, writer: Connection, reader: Connection, lock: Connection) {
    this.#dir = dir;
    this.#writer = writer;
    this.#reader = reader;
    this.#lock = lock;
  }

  all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]> {
    return whenFree(() => this.#reader.all<Row>(statement, ...parameters));
  }

  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.#writes(async () => {
      await whenFree(() => this.#writer.run('BEGIN IMMEDIATE'));
      try {
        knownFormat(await readFormat(this.#writer));
        const result = await work(this.#writer);
        await this.#writer.run('COMMIT');
        return result;
      } catch (error) {
        // SQLite has already rolled back after some failures, a full disk among them.
        await this.#writer.run('ROLLBACK').catch(() => {});
        throw error;
      }
    });
  }

  async tryLock<T>(work: () => Promise<T>, optional: boolean): Promise<T | typeof BUSY> {
    try {
      await this.#lock.run('BEGIN IMMEDIATE');
    } catch (error) {
      return optional ? BUSY : busyIfLocked(error);
    }
    return work().finally(() => this.#lock.run('ROLLBACK').catch(() => {}));
  }

  readFormat(sql: Reader): Promise<number> {
    return readFormat(sql);
  }

  async changeFormat(sql: Sql, version: number, statements: string[]): Promise<void> {
    for (const statement of [
      ...statements.map(inStore),
      `PRAGMA store.user_version = ${version}`,
    ]) {
      await sql.run(statement);
    }
  }

  watch(onChange: () => void): void {
    const file = path.join(this.#dir, DATABASE_FILE);
    this.#watch ??= new LogWatch(file, () => this.#isAtRest(), onChange);
  }

  async problems(): Promise<string[]> {
    const rows = await this.all<{ integrity_check: string }>('PRAGMA store.integrity_check(10)');
    return rows.map((row) => row.integrity_check).filter((line) => line !== 'ok');
  }

  async erase(): Promise<boolean> {
    for (const end = performance.now() + ERASE_WAIT_MS; performance.now() < end; await sleep(20)) {
      const [result] = await this.#writes(() =>
        this.#writer.all<{ busy: number }>('PRAGMA store.wal_checkpoint(TRUNCATE)'),
      );
      if (result?.busy === 0) return true;
    }
    return false;
  }

  close(): Promise<void> {
    this.#watch?.close();
    return this.#writes(async () => {
      for (const connection of [this.#lock, this.#reader, this.#writer]) connection.close();
    });
  }

  /** Whether no process is in the middle of a write. */
  async #isAtRest(): Promise<boolean> {
    if (this.#writes.activeCount > 0) return false;
    return this.#writes(async () => {
      try {
        await this.#writer.run('BEGIN IMMEDIATE');
        await this.#writer.run('ROLLBACK');
        return true;
      } catch {
        return false;
      }
    });
  }
}

/** What is created without the name of a database would go to the one in memory. */
function inStore(statement: string): string {
  return statement.replace(
    /^\s*CREATE (\w+ )?(TABLE|INDEX|VIEW|TRIGGER) (IF NOT EXISTS )?/i,
    '$&store.',
  );
}

async function readFormat(sql: Reader): Promise<number> {
  const [row] = await sql.all<{ user_version: number }>('PRAGMA store.user_version');
  return row?.user_version ?? 0;
}

/** Repeats `attempt` while another process holds the database. */
function whenFree<T>(attempt: () => Promise<T>): Promise<T> {
  return withBackoff(BUSY_WAIT_MS, () => attempt().catch(busyIfLocked));
}

function busyIfLocked(error: unknown): typeof BUSY {
  if (messageOf(error).includes('database is locked')) return BUSY;
  throw error;
}
