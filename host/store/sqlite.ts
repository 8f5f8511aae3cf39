import { closeSync, mkdirSync, openSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import pLimit from 'p-limit';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { Database, Parameter, Reader, Sql } from './database.ts';

export const DATABASE_FILE = 'plugpen.db';
const BUSY_WAIT_MS = 30_000;
const ERASE_WAIT_MS = 5000;
const EXCLUSIVE_WAIT_MS = 600_000;

export async function openSqlite(dir: string): Promise<Database> {
  const opened: Connection[] = [];
  const open = (name: string): Connection => {
    const file = path.join(dir, name);
    createPrivately(file);
    const connection = new Connection(file);
    opened.push(connection);
    return connection;
  };
  try {
    mkdirSync(dir, { recursive: true, mode: 0o700 });
    const writer = open(DATABASE_FILE);
    await whenFree(BUSY_WAIT_MS, () => writer.configure());
    return new SqliteDatabase(writer, open(DATABASE_FILE), open('plugpen.lock'));
  } catch (error) {
    for (const connection of opened) connection.close();
    throw storeError(error);
  }
}

class SqliteDatabase implements Database {
  readonly remote = false;
  readonly #writer: Connection;
  /** Apart from the writer, so that it never sees a transaction half done. */
  readonly #reader: Connection;
  /** An empty database, for its file lock: the system releases that when a process dies. */
  readonly #lock: Connection;
  readonly #writes = pLimit(1);
  readonly #turns = pLimit(1);

  constructor(writer: Connection, reader: Connection, lock: Connection) {
    this.#writer = writer;
    this.#reader = reader;
    this.#lock = lock;
  }

  all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]> {
    return whenFree(BUSY_WAIT_MS, () => this.#reader.all<Row>(statement, ...parameters));
  }

  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.#writes(async () => {
      await whenFree(BUSY_WAIT_MS, () => this.#writer.run('BEGIN IMMEDIATE'));
      try {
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

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    return this.#turns(async () => {
      await whenFree(EXCLUSIVE_WAIT_MS, () => this.#lock.run('BEGIN IMMEDIATE'));
      return this.#thenUnlock(work);
    });
  }

  async exclusiveIfFree(work: () => Promise<unknown>): Promise<boolean> {
    if (this.#turns.activeCount + this.#turns.pendingCount > 0) return false;
    return this.#turns(async () => {
      const locked = await this.#lock.run('BEGIN IMMEDIATE').then(
        () => true,
        () => false,
      );
      if (locked) await this.#thenUnlock(work);
      return locked;
    });
  }

  async readFormat(sql: Reader): Promise<number> {
    const [row] = await sql.all<{ user_version: number }>('PRAGMA user_version');
    return row?.user_version ?? 0;
  }

  async changeFormat(sql: Sql, version: number, statements: string[]): Promise<void> {
    for (const statement of [...statements, `PRAGMA user_version = ${version}`]) {
      await sql.run(statement);
    }
  }

  async problems(): Promise<string[]> {
    const rows = await this.all<{ integrity_check: string }>('PRAGMA integrity_check(10)');
    return rows.map((row) => row.integrity_check).filter((line) => line !== 'ok');
  }

  async erase(): Promise<boolean> {
    for (const end = performance.now() + ERASE_WAIT_MS; performance.now() < end; await sleep(20)) {
      const [result] = await this.#writes(() =>
        this.#writer.all<{ busy: number }>('PRAGMA wal_checkpoint(TRUNCATE)'),
      );
      if (result?.busy === 0) return true;
    }
    return false;
  }

  close(): Promise<void> {
    return this.#writes(() => {
      for (const connection of [this.#lock, this.#reader, this.#writer]) connection.close();
    });
  }

  async #thenUnlock<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } finally {
      await this.#lock.run('ROLLBACK').catch(() => {});
    }
  }
}

class Connection implements Sql {
  readonly #database: InstanceType<typeof DatabaseSync>;
  readonly #statements = new Map<
    string,
    ReturnType<InstanceType<typeof DatabaseSync>['prepare']>
  >();

  constructor(file: string) {
    // No timeout: SQLite would block the application's thread while it waits.
    this.#database = new DatabaseSync(file, { timeout: 0 });
  }

  async configure(): Promise<void> {
    // Deleted bytes are overwritten, and their pages given back. The vacuum mode can be chosen
    // only while the file is empty, and setting it later would write to a store not yet checked.
    const [size] = await this.all<{ page_count: number }>('PRAGMA page_count');
    if (size?.page_count === 0) await this.run('PRAGMA auto_vacuum = FULL');
    for (const setting of ['journal_mode = WAL', 'synchronous = FULL', 'secure_delete = ON']) {
      await this.all(`PRAGMA ${setting}`);
    }
  }

  async all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]> {
    try {
      return this.#prepare(statement).all(...parameters) as Row[];
    } catch (error) {
      throw storeError(error);
    }
  }

  async run(statement: string, ...parameters: Parameter[]): Promise<number> {
    try {
      return Number(this.#prepare(statement).run(...parameters).changes);
    } catch (error) {
      throw storeError(error);
    }
  }

  close(): void {
    if (this.#database.isOpen) this.#database.close();
    this.#statements.clear();
  }

  #prepare(statement: string): ReturnType<InstanceType<typeof DatabaseSync>['prepare']> {
    let prepared = this.#statements.get(statement);
    if (!prepared) this.#statements.set(statement, (prepared = this.#database.prepare(statement)));
    return prepared;
  }
}

/** Closing any descriptor of a file drops the process's locks on it, so an old one is not opened. */
function createPrivately(file: string): void {
  try {
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** Repeats `attempt` while another process holds the database. */
async function whenFree<T>(waitMs: number, attempt: () => Promise<T>): Promise<T> {
  let deadline: number | undefined;
  for (let pause = 1; ; pause = Math.min(pause * 2, 16)) {
    try {
      return await attempt();
    } catch (error) {
      deadline ??= performance.now() + waitMs;
      if (!/database is locked/.test(messageOf(error))) throw error;
      if (performance.now() > deadline) {
        throw new PlugpenError('STORE_FAILED', `Another process held the store for ${waitMs} ms.`, {
          hint: 'Let that process finish, then try again.',
        });
      }
    }
    await sleep(pause * (0.5 + Math.random()));
  }
}

function storeError(cause: unknown): PlugpenError {
  if (cause instanceof PlugpenError) return cause;
  return new PlugpenError('STORE_FAILED', `The store failed: ${messageOf(cause)}`, { cause });
}
