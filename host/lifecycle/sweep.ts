import { pruneDownloads } from '../../registry/downloads.ts';
import { downloadsDir } from '../options.ts';
import type { Parts } from '../parts.ts';
import { readLocks } from '../store/plugins.ts';
import { dropUnusedSpaces } from '../store/spaces.ts';

export interface Swept {
  downloads: { count: number; bytes: number };
  /** Whether the database's files are clear of what was deleted. */
  erased: boolean;
}

/** Removes what no plugin uses. Only for the holder of the store's exclusive turn. */
export async function sweep({ options, store: { database } }: Parts): Promise<Swept> {
  await database.transaction(dropUnusedSpaces);
  const erased = await database.erase();
  const downloads = await pruneDownloads(downloadsDir(options), await readLocks(database));
  return { downloads, erased };
}
