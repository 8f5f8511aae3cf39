import type { Database } from './database.ts';
import { GroupCommit } from './group-commit.ts';
import { openPostgres } from './postgres/database.ts';
import { migrate } from './schema.ts';
import { openSqlite } from './sqlite.ts';

export interface Store {
  database: Database;
  writes: GroupCommit;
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
  return { database, writes, close: () => writes.flush().then(() => database.close()) };
}
