/** The PostgreSQL dialect. It loads `pg`, which is an optional peer dependency. */
import pLimit from 'p-limit';
import { messageOf } from '../../../sdk/errors.ts';
import { BUSY } from '../sql/backoff.ts';
import type { Database, Parameter, Reader, Sql } from '../sql/database.ts';
import { knownFormat } from '../sql/schema.ts';
import { changeFormat, readFormat, SELECT_FORMAT, selectFormat } from './format.ts';
import { lockEverything, lockSpaces, SessionLock } from './locks.ts';
import { openShare, type Share } from './share.ts';
import { command, sqlOn } from './statements.ts';

export async function openPostgres(url: string): Promise<Database> {
  return new PostgresDatabase(await openShare(url));
}

/**
 * Advisory locks give it SQLite's one writer at a time, except that writes to different spaces run
 * side by side. So the shared logic needs no row locks and meets no serialisation failure.
 */
class PostgresDatabase implements Database {
  readonly remote = true;
  readonly #share: Share;
  readonly #lock: SessionLock;
  /** One at a time, so that those which wait for the lock do not take up the whole pool. */
  readonly #general = pLimit(1);
  /** False until the store is known to have its tables, since only then is there a format to check. */
  #hasFormat = false;

  constructor(share: Share) {
    this.#share = share;
    this.#lock = new SessionLock(share);
  }

  all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]> {
    return this.#share.withClient((client) => sqlOn(client).all(statement, ...parameters));
  }

  transaction<T>(work: (sql: Sql) => Promise<T>, spaces?: string[]): Promise<T> {
    const { schema } = this.#share;
    if (spaces) return this.#transaction(work, lockSpaces(schema, spaces), false);
    return this.#general(() => this.#transaction(work, lockEverything(schema), true));
  }

  tryLock<T>(work: () => Promise<T>): Promise<T | typeof BUSY> {
    return this.#lock.attempt(work);
  }

  async readFormat(sql: Reader): Promise<number> {
    if (this.#hasFormat) return selectFormat(sql);
    const version = await readFormat(sql, this.#share.schema);
    this.#hasFormat ||= version > 0;
    return version;
  }

  async changeFormat(sql: Sql, version: number, statements: string[]): Promise<void> {
    await changeFormat(sql, this.#share.schema, version, statements);
    this.#hasFormat = true;
  }

  watch(onChange: () => void): void {
    this.#share.listen(onChange);
  }

  /** The server checks its own files. That it answers is all that a client can tell. */
  problems(): Promise<string[]> {
    return this.all('SELECT 1').then(
      () => [],
      (error: unknown) => [messageOf(error)],
    );
  }

  /** Deleted rows stay in the server's files, log and backups for as long as the server keeps them. */
  async erase(): Promise<boolean> {
    return true;
  }

  async close(): Promise<void> {
    await this.#general(() => this.#share.close());
  }

  #transaction<T>(work: (sql: Sql) => Promise<T>, lock: string, fenced: boolean): Promise<T> {
    return this.#share.withClient(async (client) => {
      const sql = sqlOn(client);
      // A migration locks everything, so the format that is read after the lock holds until COMMIT.
      const begin = ['BEGIN ISOLATION LEVEL READ COMMITTED', lock];
      if (this.#hasFormat) begin.push(SELECT_FORMAT);
      const format = await command<{ version?: number }>(client, begin.join('; '));
      let result: T;
      try {
        knownFormat(format?.version ?? 0);
        if (fenced) await this.#lock.requireIntact(sql);
        result = await work(sql);
      } catch (error) {
        await command(client, 'ROLLBACK');
        throw error;
      }
      await command(client, 'COMMIT');
      return result;
    });
  }
}
