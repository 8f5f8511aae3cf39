/** The PostgreSQL dialect. It loads `pg`, which is an optional peer dependency. */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { ClientBase, Pool, PoolClient } from 'pg';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { Database, Parameter, Reader, Sql } from '../database.ts';
import { type Connections, connectionsTo, storeError } from './connections.ts';
import { Listener } from './listener.ts';
import { sqlOn } from './statements.ts';

const TURN_WAIT_MS = 600_000;
const TURN_POLL_MS = 25;

export async function openPostgres(url: string): Promise<Database> {
  const connections = await connectionsTo(url);
  return new PostgresDatabase(connections);
}

/**
 * Advisory locks give it SQLite's one writer at a time, except that writes to different spaces run
 * side by side. So the shared logic needs no row locks and meets no serialisation failure.
 */
class PostgresDatabase implements Database {
  readonly remote = true;
  readonly #connections: Connections;
  readonly #pool: Pool;
  readonly #turns = pLimit(1);
  /** One at a time, so that those which wait for the lock do not take up the whole pool. */
  readonly #general = pLimit(1);
  #listener: Listener | undefined;
  /** The server process that holds the exclusive turn for this host. */
  #turnPid: number | undefined;

  constructor(connections: Connections) {
    this.#connections = connections;
    this.#pool = connections.pool;
  }

  all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]> {
    return sqlOn(this.#pool).all(statement, ...parameters);
  }

  transaction<T>(work: (sql: Sql) => Promise<T>, spaces?: string[]): Promise<T> {
    if (!spaces)
      return this.#general(() =>
        this.#transaction(work, `pg_advisory_xact_lock(${this.#key('writes')})`, true),
      );
    // In one order on all hosts, so that no two wait for each other.
    const own = [...new Set(spaces.map((space) => this.#key(`space ${space}`)))].sort();
    const locks = [
      `pg_advisory_xact_lock_shared(${this.#key('writes')})`,
      ...own.map((key) => `pg_advisory_xact_lock(${key})`),
    ];
    return this.#transaction(work, locks.join('; SELECT '), false);
  }

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    return this.#turns(async () => {
      for (
        const end = performance.now() + TURN_WAIT_MS;
        performance.now() < end;
        await sleep(TURN_POLL_MS)
      ) {
        const done = await this.#tryTurn(work);
        if (done) return done.result;
      }
      throw new PlugpenError(
        'STORE_FAILED',
        `Another host held the store for ${TURN_WAIT_MS} ms.`,
        {
          hint: 'Let that host finish, then try again.',
        },
      );
    });
  }

  async exclusiveIfFree(work: () => Promise<unknown>): Promise<boolean> {
    if (this.#turns.activeCount + this.#turns.pendingCount > 0) return false;
    return this.#turns(async () => (await this.#tryTurn(work)) !== undefined);
  }

  async readFormat(sql: Reader): Promise<number> {
    const tables = 'SELECT tablename FROM pg_tables WHERE schemaname = ? AND tablename = ?';
    if ((await sql.all(tables, this.#connections.schema, 'format')).length === 0) return 0;
    return (await sql.all<{ version: number }>('SELECT version FROM format'))[0]?.version ?? 0;
  }

  async changeFormat(sql: Sql, version: number, statements: string[]): Promise<void> {
    const { schema } = this.#connections;
    await requireUnicode(sql);
    const first = (await this.readFormat(sql)) === 0;
    // IF NOT EXISTS would need the right to create one, even where an administrator has made it.
    if (
      (await sql.all('SELECT nspname FROM pg_namespace WHERE nspname = ?', schema)).length === 0
    ) {
      await sql.run(`CREATE SCHEMA ${schema}`);
    }
    for (const statement of statements) await sql.run(withOwnTypes(statement));
    if (first) for (const statement of ownStatements(schema)) await sql.run(statement);
    await sql.run('UPDATE format SET version = ?', version);
  }

  watch(onChange: () => void): void {
    this.#listener ??= new Listener(this.#connections, onChange);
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
    await Promise.all([this.#listener?.close(), this.#general(() => this.#pool.end())]);
  }

  #transaction<T>(work: (sql: Sql) => Promise<T>, lock: string, fenced: boolean): Promise<T> {
    return this.#withClient(async (client) => {
      const sql = sqlOn(client);
      await command(client, `BEGIN ISOLATION LEVEL READ COMMITTED; SELECT ${lock}`);
      let result: T;
      try {
        if (fenced) await this.#requireTurnIntact(sql);
        result = await work(sql);
      } catch (error) {
        await command(client, 'ROLLBACK');
        throw error;
      }
      await command(client, 'COMMIT');
      return result;
    });
  }

  /** If the connection that held the turn was lost, another host may have taken it since. */
  async #requireTurnIntact(sql: Reader): Promise<void> {
    if (this.#turnPid === undefined) return;
    const held = `SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND pid = ? AND pid <> pg_backend_pid()`;
    const pid = this.#turnPid;
    if ((await sql.all(held, pid)).length > 0 || this.#turnPid !== pid) return;
    throw storeError(new Error('the connection was lost during the operation'));
  }

  #tryTurn<T>(work: () => Promise<T>): Promise<{ result: T } | undefined> {
    const key = this.#key('turn');
    return this.#withClient(async (client) => {
      const attempt = `SELECT pg_try_advisory_lock(${key}) AS locked, pg_backend_pid() AS pid`;
      const [row] = await sqlOn(client).all<{ locked: boolean; pid: number }>(attempt);
      if (!row?.locked) return undefined;
      this.#turnPid = row.pid;
      try {
        return { result: await work() };
      } finally {
        this.#turnPid = undefined;
        await command(client, `SELECT pg_advisory_unlock(${key})`).catch(() =>
          client.connection.end(),
        );
      }
    });
  }

  /** After a failure the connection is dropped, which also ends its transaction and its locks. */
  async #withClient<T>(work: (client: PoolClient) => Promise<T>): Promise<T> {
    const client = await this.#pool
      .connect()
      .catch((error: unknown) => Promise.reject(storeError(error)));
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      client.release(error instanceof PlugpenError && error.code === 'STORE_FAILED');
      throw error;
    }
  }

  /** Advisory locks are per database, so each schema has its own numbers. */
  #key(name: string): string {
    return String(
      createHash('sha256')
        .update(`plugpen ${this.#connections.schema} ${name}`)
        .digest()
        .readBigUInt64BE() >> 1n,
    );
  }
}

async function command(client: ClientBase, text: string): Promise<void> {
  await client.query(text).catch((error: unknown) => Promise.reject(storeError(error)));
}

async function requireUnicode(sql: Reader): Promise<void> {
  const [row] = await sql.all<{ name: string }>('SELECT getdatabaseencoding() AS name');
  if (row?.name === 'UTF8' || row?.name === 'SQL_ASCII') return;
  throw new PlugpenError(
    'STORE_FAILED',
    `The database's encoding, ${row?.name}, cannot hold all text.`,
    {
      hint: "Use a database that was created with ENCODING 'UTF8'.",
    },
  );
}

/** Text sorts by its bytes, as in SQLite, whatever the server's locale. */
function withOwnTypes(statement: string): string {
  return statement.replaceAll(' BLOB', ' BYTEA').replaceAll(' TEXT', ' TEXT COLLATE "C"');
}

/** What only this dialect has: a place for the format, and a notification for each revision. */
function ownStatements(schema: string): string[] {
  return [
    'CREATE TABLE format (version INTEGER NOT NULL)',
    'INSERT INTO format VALUES (0)',
    `CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NOTIFY ${schema}; RETURN NULL; END'`,
    'CREATE TRIGGER announce AFTER UPDATE OF revision ON meta FOR EACH STATEMENT EXECUTE FUNCTION announce()',
  ];
}
