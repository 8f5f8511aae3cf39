/** Locks, `LISTEN`, settings and prepared statements all need a server session to themselves. */
import type { Client } from 'pg';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { Connections } from './connections.ts';
import { storeError } from './errors.ts';
import { command } from './statements.ts';

const ROUNDS = 4;

/** Refuses a pooler that shares sessions, before anything is set on one that others will get. */
export async function requireOwnSessions(connections: Connections): Promise<void> {
  const clients: Client[] = [];
  const connect = async (): Promise<Client> => {
    const client = connections.client().on('error', () => {});
    clients.push(client);
    await client.connect();
    return client;
  };
  try {
    const first = await connect();
    // The server names its process when it greets a client. A pooler makes a number up.
    if ((await backendOf(first)) === (first as { processID?: number }).processID) return;
    await compareBackends([first, await connect()]);
  } catch (error) {
    throw storeError(error);
  } finally {
    await Promise.all(clients.map((client) => client.end()));
  }
}

/**
 * A pool that hands out the backend it used last gives two clients the same one. A pool that takes
 * them in turn gives one client two in a row. Further rounds are for a pool that others keep busy.
 */
async function compareBackends(clients: Client[]): Promise<void> {
  const owners = new Map<number | undefined, Client>();
  for (let round = 0; round < ROUNDS; round++) {
    for (const client of clients.flatMap((one) => [one, one])) {
      const backend = await backendOf(client);
      const others = [...owners].filter(([known]) => known !== backend);
      const moved = others.some(([, owner]) => owner === client);
      if (moved || (owners.get(backend) ?? client) !== client) throw sharedSessions();
      owners.set(backend, client);
    }
  }
}

async function backendOf(client: Client): Promise<number | undefined> {
  return (await command<{ pid: number }>(client, 'SELECT pg_backend_pid() AS pid'))?.pid;
}

function sharedSessions(): PlugpenError {
  return new PlugpenError(
    'STORE_FAILED',
    "The store's URL leads to a pooler in transaction or statement mode, which shares server sessions between clients. Plugpen's locks need sessions of their own.",
    { hint: 'Connect to PostgreSQL directly, or through a pool with `pool_mode = session`.' },
  );
}
