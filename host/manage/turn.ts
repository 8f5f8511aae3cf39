/** How a change to plugins takes its turn, among calls and among hosts. */
import type { Parts } from '../parts.ts';
import type { Sql } from '../store/database.ts';
import { readMeta } from '../store/meta.ts';
import { releaseHolds, updatePlugin } from '../store/plugins.ts';
import type { Operation } from './operation.ts';

/** Runs `work` while no other host manages plugins, with the catalog up to date. */
export function exclusively<T>({ store, follower }: Parts, work: () => Promise<T>): Promise<T> {
  return store.database.exclusive(async () => {
    // Any hold that is there now was left by a host that died.
    await store.database.transaction(releaseHolds);
    await follower.catchUp();
    return work();
  });
}

/**
 * Runs `work` while these plugins, and those that require them, are stopped on every host. Their
 * calls wait. Only for the holder of the exclusive turn.
 */
export function whileStopped<T>(
  { catalog, store, peers }: Parts,
  names: string[],
  work: () => Promise<T>,
): Promise<T> {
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

/** Changes the record of one plugin, which restarts it, and audits that. */
export function changeRecords(
  operation: Operation,
  name: string,
  change: (sql: Sql) => Promise<void>,
  detail = '',
): Promise<void> {
  const { catalog, store } = operation.parts;
  return exclusively(operation.parts, async () => {
    operation.target(name);
    await catalog.change(catalog.withDependants([name]), () =>
      store.database.transaction(async (sql) => {
        await change(sql);
        await operation.audit(sql, name, detail);
      }),
    );
  });
}
