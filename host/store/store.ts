import { GroupCommit } from './group-commit.ts';
import { openPostgres } from './postgres/database.ts';
import type { Database } from './sql/database.ts';
import { ExclusiveLock } from './sql/exclusive-lock.ts';
import { migrate } from './sql/schema.ts';
import { openSqlite } from './sqlite/database.ts';

export interface Store {
  database: Database;
  writes: GroupCommit;
  lock: ExclusiveLock;
  close(): Promise<void>;
}

/** In PostgreSQL if there is a URL, and otherwise in the folder. */
export async function openStore(dir: string, url?: string): Promise<Store> {
  const database = await (url === undefined ? openSqlite(dir) : openPostgres(url));
  try {
    await migrate(database);
  } catch (error) {
    await database.close();
    throw error;
  }
  const writes = new GroupCommit(database);
  const lock = new ExclusiveLock(database);
  return { database, writes, lock, close: () => writes.flush().then(() => database.close()) };
}
