import type { Notifications } from '../ground/notifications.ts';
import type { Database } from '../store/sql/database.ts';
import { FORMAT, tooNew } from '../store/sql/schema.ts';

/** Gives a check that tells the application, once, that a newer Plugpen has migrated the store. */
export function watchFormat(database: Database, notifications: Notifications): () => Promise<void> {
  let told = false;
  return async () => {
    if (told) return;
    const version = await database.readFormat(database);
    told = version > FORMAT;
    if (told) notifications.emit('pluginError', tooNew(version));
  };
}
