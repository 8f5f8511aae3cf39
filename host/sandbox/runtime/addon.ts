import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import gte from 'semver/functions/gte.js';
import { z } from 'zod';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { NodeBuild } from './node-build.ts';
import { succeeds } from './trial-run.ts';

/** Older releases lack fixes for escapes from an isolate. */
const MIN_VERSION = '7.0.2';
const COMPILED = ['build/Release/isolated_vm.node', 'out/isolated_vm.node'];

/** The folder of a safe isolated-vm that resolves from the file `from`. Loads none of its code. */
export function installedPackage(from: string): string | undefined {
  try {
    const require = createRequire(from);
    const manifest = require.resolve('isolated-vm/package.json');
    const { version } = z.object({ version: z.string() }).parse(require(manifest));
    return gte(version, MIN_VERSION) ? dirname(manifest) : undefined;
  } catch {
    // It is optional: npm leaves it out on an older Node.
    return undefined;
  }
}

/** Where isolated-vm's package keeps the addon for `build`. */
export function prebuildEntry({ platform, abi, libc }: NodeBuild): string {
  return `prebuilds/${platform}/isolated-vm.abi${abi}${libc ? `.${libc}` : ''}.node`;
}

export function prebuildIn(folder: string | undefined, build: NodeBuild): string | undefined {
  if (folder === undefined) return undefined;
  const file = join(folder, prebuildEntry(build));
  return existsSync(file) ? realpathSync(file) : undefined;
}

/** The addon that npm compiled in `folder` for want of a prebuilt one, if `node` can load it. */
export async function compiledIn(
  folder: string | undefined,
  node: string,
): Promise<string | undefined> {
  if (folder === undefined) return undefined;
  const files = COMPILED.map((entry) => join(folder, entry)).filter((file) => existsSync(file));
  for (const file of files) {
    const args = ['--no-node-snapshot', '-e', 'require(process.argv[1]).ivm.Isolate', file];
    if (await succeeds(node, args)) return realpathSync(file);
  }
  return undefined;
}

/** The real path of the addon that the options name. */
export function ownAddon(path: string): string {
  const file = existsSync(path) ? realpathSync(path) : undefined;
  if (file?.endsWith('.node')) return file;
  throw new PlugpenError('RUNTIME_UNAVAILABLE', `There is no .node file at ${path}.`, {
    hint: "Set runtime.addon to isolated-vm's compiled addon, or leave it out.",
  });
}
