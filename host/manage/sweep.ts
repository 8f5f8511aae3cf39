import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pruneDownloads } from '../../registry/downloads.ts';
import { findStaleStaging } from '../../registry/leftovers.ts';
import { messageOf } from '../../sdk/errors.ts';
import { downloadsDir, stagingDir } from '../options.ts';
import type { Parts } from '../parts.ts';
import { readLocks } from '../store/bundles.ts';
import { readMeta, setUnswept } from '../store/meta.ts';
import { releaseHolds } from '../store/plugins.ts';
import { dropUnusedSpaces } from '../store/spaces.ts';

export interface Swept {
  downloads: { count: number; bytes: number };
  /** What could not be removed. The next sweep tries again. */
  warnings: string[];
}

/** Removes what no plugin uses, and never throws. Only for the holder of the exclusive turn. */
export async function sweep({ options, store: { database } }: Parts): Promise<Swept> {
  const swept: Swept = { downloads: { count: 0, bytes: 0 }, warnings: [] };
  try {
    // Files first, since that makes room on a full disk.
    for (const stale of await findStaleStaging(stagingDir(options)))
      await rm(stale, { recursive: true, force: true });
    swept.downloads = await pruneDownloads(downloadsDir(options), await readLocks(database));
    await database.transaction(async (sql) => {
      await releaseHolds(sql);
      await dropUnusedSpaces(sql);
    });
    if (await database.erase()) await database.transaction((sql) => setUnswept(sql, false));
    else
      swept.warnings.push(
        "Deleted bytes stay in the database's log while another process reads it.",
      );
  } catch (error) {
    swept.warnings.push(messageOf(error));
  }
  return swept;
}

/** Sweeps after a host that died, unless one is at work now and will do so itself. */
export async function sweepLeftovers(parts: Parts): Promise<void> {
  const { database } = parts.store;
  const stale = await findStaleStaging(stagingDir(parts.options));
  if (stale.length > 0 || (await readMeta(database)).unswept)
    await database.exclusiveIfFree(() => sweep(parts));
}

/** The host that uninstalls a plugin cannot reach the downloads on another host's disk. */
export async function sweepOwnDisk(parts: Parts): Promise<void> {
  if (existsSync(downloadsDir(parts.options)))
    await parts.store.database.exclusive(() => sweep(parts));
}

export async function sweepingOnFailure<T>(parts: Parts, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await sweepLeftovers(parts).catch(() => {});
    throw error;
  }
}
