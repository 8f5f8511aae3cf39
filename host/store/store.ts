import type { Database } from './database.ts';
import { GroupCommit } from './group-commit.ts';
import { migrate } from './schema.ts';
import { openSqlite } from './sqlite.ts';

export interface Store {
  database: Database;
  writes: GroupCommit;
  close(): Promise<void>;
}

export async function openStore(dir: string): Promise<Store> {
  const database = await openSqlite(dir);
  try {
    await migrate(database);
  } catch (error) {
    await database.close();
    throw error;
  }
  const writes = new GroupCommit(database);
  return { database, writes, close: () => writes.flush().then(() => database.close()) };
}
