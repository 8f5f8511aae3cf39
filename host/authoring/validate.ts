import type { Artifact } from '../../registry/formats/artifact.ts';
import { assemble, dismantle } from '../assemble.ts';
import type { Options } from '../ground/options/options.ts';
import { callerRightsSchema } from '../ground/options/rights.ts';
import { Authority } from '../manage/access/authority.ts';
import { Operation, type OperationOptions } from '../manage/access/operation.ts';
import { additionFor, build, reachOf } from '../manage/change/1-build.ts';
import { planOf } from '../manage/change/2-plan.ts';
import { checkExports } from '../manage/change/4-trial.ts';
import { located } from './locate.ts';
import { withScratch } from './scratch.ts';

export interface Validated {
  name: string;
  version: string;
  warnings: string[];
}

/** Checks the folder or tarball at an absolute path. Of its code, only the top level runs. */
export function validatePlugin(
  path: string,
  options: Options,
  how: OperationOptions,
): Promise<Validated> {
  return withBuilt(path, options, how, async (operation, artifact) => {
    const { manifest, code } = artifact;
    await checkExports(operation, { manifest, space: '', readCode: async () => code });
    const addition = await additionFor(operation, artifact, false);
    const { name, version, warnings } = planOf(operation.managed, addition, [addition]);
    return { name, version, warnings };
  });
}

/** Builds a plugin for `work`, in a host that has a store of its own and ends with it. */
export function withBuilt<T>(
  path: string,
  options: Options,
  how: OperationOptions,
  work: (operation: Operation, artifact: Artifact) => Promise<T>,
): Promise<T> {
  return withScratch(async (dir) => {
    const assembly = await assemble({
      ...options,
      dir,
      store: undefined,
      pluginDirs: [],
      background: false,
    });
    try {
      if (how.onProgress) assembly.notifications.on('progress', how.onProgress);
      // Callers' rights guard the real store, which is not opened.
      const authority = new Authority('author', {
        author: callerRightsSchema.parse({ can: ['*'], from: ['*'] }),
      });
      const operation = new Operation(assembly, authority, 'install', how);
      const reach = reachOf(authority, options);
      return await work(operation, await build(operation, { kind: 'path', path }, { reach }));
    } catch (error) {
      throw await located(error, path);
    } finally {
      await dismantle(assembly);
    }
  });
}
