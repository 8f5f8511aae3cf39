import type { Client, ClientConfig, Pool, PoolClient } from 'pg';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';

const CONNECT_MS = 3000;
const QUERY_MS = 30_000;
/** A host that stalls in a transaction holds locks that every other host needs. */
const IDLE_TRANSACTION_MS = 10_000;
const POOL_SIZE = 8;
const [INT8, NUMERIC] = [20, 1700];

export interface Connections {
  /** A plain identifier, so it is safe in a statement. */
  schema: string;
  pool: Pool;
  /** A connection outside the pool. */
  client(): Client;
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
  const settings = `-c search_path=${schema} -c idle_in_transaction_session_timeout=${IDLE_TRANSACTION_MS}`;
  const options = `${url.searchParams.get('options') ?? ''} ${settings}`.trim();
  url.searchParams.delete('options');

  const { default: pg } = await import('pg').catch(notInstalled);
  const config: ClientConfig = {
    connectionString: url.href,
    options,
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
  return { schema, pool, client: () => new pg.Client(config) };
}

/** After a failure the connection is dropped, which also ends its transaction and its locks. */
export async function withClient<T>(
  pool: Pool,
  work: (client: PoolClient) => Promise<T>,
): Promise<T> {
  const client = await pool.connect().catch((error: unknown) => Promise.reject(storeError(error)));
  try {
    const result = await work(client);
    client.release();
    return result;
  } catch (error) {
    client.release(error instanceof PlugpenError && error.code === 'STORE_FAILED');
    throw error;
  }
}

/** Never quotes the URL, which may hold a password. */
export function storeError(cause: unknown): PlugpenError {
  const why = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
  return new PlugpenError('STORE_FAILED', `The database failed: ${why}`, {
    hint: "Check that PostgreSQL is running, and the store's URL. A running host recovers by itself.",
    cause,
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
