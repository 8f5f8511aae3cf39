import gt from 'semver/functions/gt.js';
import pLimit from 'p-limit';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { Operation } from '../access/operation.ts';
import { sourceToFollow } from '../change/addition.ts';

/** A plugin from a registry that has a newer version, or whose lookup failed. */
export interface OutdatedPlugin {
  name: string;
  current: string;
  /** What `update` would install. */
  wanted: string | undefined;
  latest: string | undefined;
  /** Why the registry could not say. */
  problem?: string;
}

const LOOKUPS_AT_ONCE = 8;

/** The plugins from a registry that have a newer version which policy allows. */
export async function outdated({
  managed,
  authority,
  signal,
}: Operation): Promise<OutdatedPlugin[]> {
  const { lookUpVersions } = await import('../../../registry/index.ts');
  const rows = await pLimit(LOOKUPS_AT_ONCE).map(
    managed.catalog.all(),
    async ({ record }): Promise<OutdatedPlugin[]> => {
      const source = sourceToFollow(record);
      if (source.kind !== 'registry' || !authority.mayManage(record.name)) return [];
      const row = { name: record.name, current: record.manifest.version };
      try {
        const found = await lookUpVersions(source.name, source.range, {
          policy: managed.options.policy,
          signal,
        });
        const newer = [found.wanted, found.latest].some(
          (version) => version && gt(version, row.current),
        );
        return newer ? [{ ...row, ...found }] : [];
      } catch (error) {
        if (!(error instanceof PlugpenError) || error.code === 'ABORTED') throw error;
        return [{ ...row, wanted: undefined, latest: undefined, problem: messageOf(error) }];
      }
    },
  );
  return rows.flat();
}
