import { rm } from 'node:fs/promises';
import { pruneDownloads } from '../../registry/disk/downloads.ts';
import { findStaleStaging } from '../../registry/disk/staging-folders.ts';
import { messageOf } from '../../sdk/errors.ts';
import { downloadsDir, type Options, stagingDir } from '../ground/options/options.ts';
import { readLocks } from '../store/bundles.ts';
import { readMeta, setUnswept } from '../store/meta.ts';
import { releaseHolds } from '../store/plugins.ts';
import { dropUnusedSpaces } from '../store/spaces.ts';
import type { Store } from '../store/store.ts';

export interface Swept {
  downloads: { count: number; bytes: number };
  /** What could not be removed. The next sweep tries again. */
  warnings: string[];
}

/** Removes what no plugin uses: files on this host's disk, and rows in the store. */
export class Sweeper {
  /** Set when a plugin has gone, since another host that removed it cannot reach this one's disk. */
  owed = false;
  readonly #options: Options;
  readonly #store: Store;

  constructor({ options, store }: { options: Options; store: Store }) {
    this.#options = options;
    this.#store = store;
  }

  /** Only for the holder of the management lock. It never throws. */
  async sweep(): Promise<Swept> {
    const [options, { database }] = [this.#options, this.#store];
    this.owed = false;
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

  /** Sweeps if there is cause, unless a host is at work now. */
  async sweepLeftovers(): Promise<void> {
    const stale = await findStaleStaging(stagingDir(this.#options));
    if (this.owed || stale.length > 0 || (await readMeta(this.#store.database)).unswept)
      await this.#store.lock.holdIfFree(() => this.sweep());
  }

  async afterFailureOf<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      await this.sweepLeftovers().catch(() => {});
      throw error;
    }
  }
}
