import type { Client, ClientConfig, Pool, PoolClient } from 'pg';
import { hasCode, PlugpenError } from '../../../sdk/errors.ts';
import { storeError } from './errors.ts';
import { LendingQueue, POOL_SIZE } from './lending-queue.ts';
import { Sockets } from './sockets.ts';

const CONNECT_MS = 3000;
const QUERY_MS = 30_000;
const [INT8, NUMERIC] = [20, 1700];
const TOO_MANY_CONNECTIONS = '53300';

export interface Connections {
  /**
   * Lends a connection of the pool, with the settings that its last borrower left. After a failure
   * it is dropped, with its transaction and locks.
   */
  lend<T>(borrower: object, work: (client: PoolClient) => Promise<T>): Promise<T>;
  /** A connection outside the pool, with the server's own settings. */
  client(): Client;
  /** Waits for the connections that are lent, and leaves no socket open. */
  close(): Promise<void>;
}

export async function connectionsTo(url: string): Promise<Connections> {
  const { default: pg } = await import('pg').catch(notInstalled);
  const sockets = new Sockets();
  const config: ClientConfig = {
    connectionString: url,
    stream: () => sockets.create(),
    application_name: 'plugpen',
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: QUERY_MS,
    keepAlive: true,
    // Every number in the store fits a double. The application's own `pg` keeps its parsers.
    types: {
      getTypeParser: (id, format) =>
        id === INT8 || id === NUMERIC ? Number : pg.types.getTypeParser(id, format),
    },
  };
  const pool = new pg.Pool({ ...config, max: POOL_SIZE, allowExitOnIdle: true });
  // A connection that breaks also fails its query, which is where that is handled.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  return {
    lend: lenderOf(pool),
    client: () => new pg.Client(config),
    close: () => pool.end().then(() => sockets.close()),
  };
}

function lenderOf(pool: Pool): Connections['lend'] {
  const queue = new LendingQueue();
  async function borrow(): Promise<PoolClient> {
    try {
      // It throws, and does not reject, if it cannot read a certificate.
      return await pool.connect();
    } catch (cause) {
      const error = storeError(cause);
      if (Object(cause).code !== TOO_MANY_CONNECTIONS) queue.refuseAll(error);
      throw error;
    }
  }
  return (borrower, work) =>
    queue.run(borrower, async () => {
      const client = await borrow();
      try {
        const result = await work(client);
        client.release();
        return result;
      } catch (error) {
        client.release(hasCode(error, 'STORE_FAILED'));
        throw error;
      }
    });
}

function notInstalled(cause: unknown): never {
  throw new PlugpenError(
    'STORE_FAILED',
    'A PostgreSQL store needs the package "pg", which could not be loaded.',
    {
      hint: 'Run `npm install pg` in the application.',
      cause,
    },
  );
}
