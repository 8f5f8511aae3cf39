import { waitAtMost } from '../ground/deadline.ts';
import { readMeta } from '../store/meta.ts';
import { readRevisions } from '../store/plugins.ts';
import type { Database } from '../store/sql/database.ts';
import type { Catalog } from './catalog.ts';
import type { Peers } from './peers.ts';

const GLANCE_MS = 500;

/** Brings into the catalog what other processes change in the store. */
export class Follower {
  readonly #database: Database;
  readonly #catalog: Catalog;
  readonly #peers: Peers;
  #seen = 0;
  #settled = 0;
  #applied: Promise<unknown> = Promise.resolve();

  constructor(database: Database, catalog: Catalog, peers: Peers) {
    this.#database = database;
    this.#catalog = catalog;
    this.#peers = peers;
  }

  async start(): Promise<void> {
    this.#seen = this.#settled = (await readMeta(this.#database)).revision;
    await this.#report();
    await this.#catalog.load(this.#seen);
  }

  /** Starts on whatever has changed. It does not wait for plugins to stop, as `catchUp` does. */
  async look(): Promise<void> {
    const { revision } = await readMeta(this.#database);
    if (revision <= this.#seen) return;
    const revisions = await readRevisions(this.#database);
    if (revision <= this.#seen) return;
    this.#seen = revision;

    const catalog = this.#catalog;
    const names = new Set([...revisions.keys(), ...catalog.all().map(({ record }) => record.name)]);
    const changed = [...names].filter(
      (name) => catalog.find(name)?.record.revision !== revisions.get(name),
    );
    if (changed.length === 0) return;
    const reload = async (): Promise<void> => {
      // A change of this host's own reads the record itself when it ends.
      if (changed.some((name) => catalog.isChanging(name))) await catalog.settled();
      const stale = changed.filter(
        (name) => (catalog.find(name)?.record.revision ?? -1) < (revisions.get(name) ?? Infinity),
      );
      await catalog.reload(catalog.withDependants(stale));
    };
    this.#applied = Promise.allSettled([this.#applied, reload(), this.#report()]).then(() => {
      this.#settled = revision;
      return this.#report();
    });
  }

  async catchUp(): Promise<void> {
    await this.look();
    await this.#applied;
  }

  /** Catches up if that is quick. Otherwise what the host knows will have to do. */
  glance(): Promise<void> {
    return waitAtMost(GLANCE_MS, this.catchUp()).catch(() => {});
  }

  /** Resolves when nothing is left to do with the store. */
  async stop(): Promise<void> {
    await this.#applied;
    await this.#peers.leave().catch(() => {});
  }

  /** Never rejects, so that a full disk leaves the store readable. The next change is reported. */
  #report(): Promise<void> {
    return this.#peers.report(this.#seen, this.#settled).catch(() => {});
  }
}
