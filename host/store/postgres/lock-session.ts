import pLimit from 'p-limit';
import type { PoolClient } from 'pg';
import { BUSY } from '../sql/backoff.ts';
import type { Connections } from './connections.ts';
import { storeError } from './errors.ts';
import { command } from './statements.ts';

/** One borrowing of a connection, for as long as anyone holds or tries a lock on it. */
interface Session {
  /** Those that are held or being tried. The server would grant them to this session again. */
  keys: Set<string>;
  ask<Row>(statement: string): Promise<Row | undefined>;
  giveBack(): void;
}

/**
 * Holds the session locks of all the process's stores on one connection. With one each, enough
 * holders would take the whole pool, and all wait for a connection to do their work on.
 */
export class LockSession {
  readonly #connections: Connections;
  #current: Session | undefined;

  constructor(connections: Connections) {
    this.#connections = connections;
  }

  /** `work` is given the server process that holds the lock. */
  async attempt<T>(key: string, work: (pid: number) => Promise<T>): Promise<T | typeof BUSY> {
    const session = (this.#current ??= this.#borrow());
    if (session.keys.has(key)) return BUSY;
    session.keys.add(key);
    try {
      const row = await session.ask<{ locked: boolean; pid: number }>(
        `SELECT pg_try_advisory_lock(${key}) AS locked, pg_backend_pid() AS pid`,
      );
      if (!row?.locked) return BUSY;
      try {
        return await work(row.pid);
      } finally {
        await session.ask(`SELECT pg_advisory_unlock(${key})`).catch(() => {});
      }
    } finally {
      session.keys.delete(key);
      if (session.keys.size === 0) session.giveBack();
    }
  }

  #borrow(): Session {
    const oneAtATime = pLimit(1);
    let failure: unknown;
    let release: (() => void) | undefined;
    const retire = (): void => {
      if (this.#current === session) this.#current = undefined;
    };
    const lent = new Promise<PoolClient>((resolve, reject) => {
      const keep = async (client: PoolClient): Promise<void> => {
        resolve(client.on('error', retire));
        await new Promise<void>((done) => (release = done));
        client.off('error', retire);
        // It may hold a lock that nobody knows of, so the pool must drop it.
        if (failure) throw storeError(failure);
      };
      this.#connections.lend({}, keep).catch(reject);
    });
    const session: Session = {
      keys: new Set(),
      ask: <Row>(statement: string) =>
        oneAtATime(async () => {
          try {
            if (failure) throw failure;
            return await command<Row>(await lent, statement);
          } catch (error) {
            failure = error;
            retire();
            throw error;
          }
        }),
      giveBack() {
        retire();
        release?.();
      },
    };
    return session;
  }
}
