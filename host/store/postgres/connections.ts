import type { Client, ClientConfig, Pool, PoolClient } from 'pg';
import { hasCode, PlugpenError } from '../../../sdk/errors.ts';
import { storeError } from './errors.ts';
import { Sockets } from './sockets.ts';
import { command } from './statements.ts';

const CONNECT_MS = 3000;
const QUERY_MS = 30_000;
/** A host that stalls in a transaction holds locks that every other host needs. */
const IDLE_TRANSACTION_MS = 10_000;
const POOL_SIZE = 8;
const [INT8, NUMERIC] = [20, 1700];

export interface Connections {
  /** Safe in a statement between double quotes, which it needs because it may be a keyword. */
  schema: string;
  /** Lends a connection of the pool. After a failure it is dropped, with its transaction and locks. */
  withClient<T>(work: (client: PoolClient) => Promise<T>): Promise<T>;
  /** A connection outside the pool, with the server's own settings. */
  client(): Client;
  /** Waits for the connections that are lent, and leaves no socket open. */
  close(): Promise<void>;
}

/** `?schema=name` chooses the schema that holds the tables. The rest of the URL is `pg`'s. */
export async function connectionsTo(address: string): Promise<Connections> {
  const url = new URL(address);
  const schema = url.searchParams.get('schema') ?? 'plugpen';
  url.searchParams.delete('schema');
  if (!/^[a-z_][a-z\d_]{0,62}$/.test(schema)) {
    throw new PlugpenError(
      'OPTIONS_INVALID',
      "The store's schema must be a name of a-z, digits and _.",
    );
  }

  const { default: pg } = await import('pg').catch(notInstalled);
  const sockets = new Sockets();
  const config: ClientConfig = {
    connectionString: url.href,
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
    schema,
    withClient: lenderOf(pool, schema),
    client: () => new pg.Client(config),
    close: () => pool.end().then(() => sockets.close()),
  };
}

function lenderOf(pool: Pool, schema: string): Connections['withClient'] {
  // Not as start-up options, which poolers refuse.
  const settings = `SET search_path = "${schema}"; SET idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_MS}`;
  const configured = new WeakSet<PoolClient>();
  return async (work) => {
    const client = await borrow(pool);
    try {
      if (!configured.has(client)) await command(client, settings);
      configured.add(client);
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      client.release(hasCode(error, 'STORE_FAILED'));
      throw error;
    }
  };
}

async function borrow(pool: Pool): Promise<PoolClient> {
  try {
    // It throws, and does not reject, if it cannot read a certificate.
    return await pool.connect();
  } catch (error) {
    throw storeError(error);
  }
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
