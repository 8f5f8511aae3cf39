/** What the stores of one process share, if their URLs differ in nothing but the schema. */
import { type Connections, connectionsTo } from './connections.ts';
import { Listener } from './listener.ts';
import { LockSession } from './lock-session.ts';
import { requireOwnSessions } from './pooler.ts';

interface Parts {
  connections: Connections;
  listener: Listener;
  locks: LockSession;
}

export interface Server extends Parts {
  /** To be called once. The last to leave closes every connection. */
  leave(): Promise<void>;
}

const servers = new Map<string, { users: number; opening: Promise<Parts> }>();

export async function joinServer(url: string): Promise<Server> {
  // What the URL leaves out, `pg` takes from the environment.
  const key = JSON.stringify([url, Object.entries(process.env).filter(isForPg).sort()]);
  const shared = servers.get(key) ?? { users: 0, opening: open(url) };
  servers.set(key, shared);
  shared.users++;
  const parts = await shared.opening.catch((error: unknown) => {
    if (servers.get(key) === shared) servers.delete(key);
    throw error;
  });
  async function leave(): Promise<void> {
    if (--shared.users > 0) return;
    servers.delete(key);
    parts.listener.close();
    await parts.connections.close();
  }
  return { ...parts, leave };
}

function isForPg([name]: [string, unknown]): boolean {
  return name.startsWith('PG');
}

async function open(url: string): Promise<Parts> {
  const connections = await connectionsTo(url);
  try {
    await requireOwnSessions(connections);
  } catch (error) {
    await connections.close();
    throw error;
  }
  return { connections, listener: new Listener(connections), locks: new LockSession(connections) };
}
