import { assemble, dismantle } from '../assemble.ts';
import { Authority, callerRightsSchema } from '../manage/authority.ts';
import { Operation } from '../manage/operation.ts';
import type { OperationOptions } from '../manage/options.ts';
import { planOf } from '../manage/planning.ts';
import { build, stepFor } from '../manage/prepare.ts';
import { checkExports } from '../manage/trial.ts';
import type { Options } from '../options.ts';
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
  return withScratch(async (dir) => {
    const parts = await assemble({
      ...options,
      dir,
      store: undefined,
      pluginDirs: [],
      background: false,
    });
    try {
      if (how.onProgress) parts.events.on('progress', how.onProgress);
      // Callers' rights guard the real store, which is not opened.
      const authority = new Authority('author', {
        author: callerRightsSchema.parse({ can: ['*'], from: ['*'] }),
      });
      const operation = new Operation(parts, authority, 'install', how);
      const artifact = await build(operation, { kind: 'path', path }, {});
      const { manifest, code } = artifact;
      await checkExports(operation, { manifest, readCode: () => Promise.resolve(code) });
      const step = await stepFor(operation, artifact, false);
      const { name, version, warnings } = planOf(parts, step, [step]);
      return { name, version, warnings };
    } catch (error) {
      throw await located(error, path);
    } finally {
      await dismantle(parts);
    }
  });
}
