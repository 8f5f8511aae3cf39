import { readMeta } from '../store/meta.ts';
import { releaseHolds, updatePlugin } from '../store/plugins.ts';
import type { Store } from '../store/store.ts';
import type { Catalog } from './catalog.ts';
import type { Follower } from './follower.ts';
import type { Peers } from './peers.ts';

interface Needs {
  store: Store;
  catalog: Catalog;
  follower: Follower;
  peers: Peers;
}

/** Keeps a change to plugins apart from other changes, and from calls, on every host of a store. */
export class ManagementLock {
  readonly #needs: Needs;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** Runs `work` while no other host manages plugins, with the catalog up to date. */
  hold<T>(work: () => Promise<T>): Promise<T> {
    const { store, follower } = this.#needs;
    return store.lock.hold(async () => {
      // Any record that is held now was left so by a host that died.
      await store.database.transaction(releaseHolds);
      await follower.catchUp();
      return work();
    });
  }

  /** Within `hold`: runs `work` while these plugins and their dependants are stopped everywhere. */
  whileStopped<T>(names: string[], work: () => Promise<T>): Promise<T> {
    const { catalog, store, peers } = this.#needs;
    const { database } = store;
    const affected = catalog.withDependants(names);
    return catalog.change(affected, async () => {
      const serving = affected.flatMap((name) => catalog.find(name)?.plugin ?? []);
      await store.writes.flush();
      if (serving.length === 0 || !(await peers.exist())) return work();
      try {
        await database.transaction(async (sql) => {
          for (const { name } of serving) await updatePlugin(sql, name, { held: true });
        });
        // A call in flight and then `stop` may each take the whole time limit.
        const drainMs = serving.reduce((sum, { program }) => sum + 2 * program.limits.timeoutMs, 0);
        await peers.settle((await readMeta(database)).revision, drainMs);
        return await work();
      } finally {
        await database.transaction(releaseHolds).catch(() => {});
      }
    });
  }
}
