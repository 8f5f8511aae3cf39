import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { mkdir, open, rename } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import {
  findStaleStaging,
  makeStaging,
  removeStaging,
} from '../../../registry/disk/staging-folders.ts';
import type { Progress } from '../../../registry/formats/artifact.ts';
import type { PinnedPackage } from '../../../registry/index.ts';
import type { SourcePolicy } from '../../../registry/policy/policy.ts';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { RuntimeOptions } from '../../ground/options/runtime.ts';
import { defaultCacheDir } from './cache-dir.ts';

const LICENCE = 'LICENSE';

export interface FetchContext {
  policy: SourcePolicy;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

/**
 * The real path of the file `entry` of a pinned package, fetched unless it is in the cache.
 *
 * There is no lock to go stale. A file gets its final name only when it is verified and complete,
 * so processes that race each fetch a copy and put the same bytes in the same place.
 */
export async function cachedFile(
  pin: PinnedPackage,
  entry: string,
  options: RuntimeOptions,
  context: FetchContext,
): Promise<string> {
  try {
    const root = resolve(options.cacheDir ?? defaultCacheDir(), 'runtime');
    const folder = join(root, folderName(pin));
    const file = join(folder, basename(entry));
    // A cache that cannot be listed or changed is still of use.
    await Promise.all((await findStaleStaging(root, 'partial').catch(() => [])).map(removeStaging));
    if (!existsSync(file)) {
      if (!options.download) throw downloadForbidden(pin, root);
      const staging = await makeStaging(root, 'partial');
      try {
        await download(pin, [LICENCE, entry], staging, context);
        await mkdir(folder, { recursive: true, mode: 0o700 });
        if (existsSync(join(staging, LICENCE)))
          await publish(join(staging, LICENCE), folder, 0o600);
        await publish(join(staging, entry), folder, 0o700);
      } finally {
        await removeStaging(staging);
      }
    }
    // Fails on a volume that is mounted noexec.
    accessSync(file, constants.X_OK);
    return realpathSync(file);
  } catch (error) {
    throw error instanceof PlugpenError ? error : cacheUnusable(error);
  }
}

function folderName({ name, version, integrity }: PinnedPackage): string {
  return `${name}-${version}-${createHash('sha256').update(integrity).digest('hex').slice(0, 12)}`;
}

async function download(
  pin: PinnedPackage,
  entries: string[],
  into: string,
  { policy, signal, onProgress }: FetchContext,
): Promise<void> {
  const subject = `${pin.name}@${pin.version}`;
  onProgress?.({ step: 'runtime', subject, done: 0 });
  // Loaded only now, since the registry client is slow to load and most starts never need it.
  const { unpackPinned } = await import('../../../registry/index.ts');
  try {
    await unpackPinned(pin, into, {
      policy,
      signal,
      keep: (entry) => entries.includes(entry),
      onProgress: (done, total) => onProgress?.({ step: 'runtime', subject, done, total }),
    });
  } catch (cause) {
    if (!(cause instanceof PlugpenError)) throw cause;
    if (cause.code === 'INTEGRITY_MISMATCH' || cause.code === 'ABORTED') throw cause;
    if (cause.code === 'STORE_FAILED') throw cacheUnusable(cause);
    const message = `Plugins need ${subject} to run, and fetching it failed: ${cause.message}`;
    const hint =
      `Check that an approved registry serves ${subject}, or fill the cache from one that does ` +
      'with `plugpen runtime install`. On Node 24, Plugpen needs no download.';
    throw new PlugpenError('RUNTIME_UNAVAILABLE', message, { hint, cause });
  }
}

async function publish(source: string, folder: string, mode: number): Promise<void> {
  const handle = await open(source, 'r+');
  try {
    await handle.chmod(mode);
    // Or a power cut could leave the final name on an empty file.
    await handle.sync();
  } finally {
    await handle.close();
  }
  const target = join(folder, basename(source));
  await rename(source, target).catch((error: unknown) => {
    // Windows will not replace a file that the winner of a race is already running.
    if (!existsSync(target)) throw error;
  });
}

function downloadForbidden({ name, version }: PinnedPackage, root: string): PlugpenError {
  const message = `${name}@${version} is not in ${root}, and runtime.download is false.`;
  return new PlugpenError('RUNTIME_UNAVAILABLE', message);
}

function cacheUnusable(cause: unknown): PlugpenError {
  const message = `The runtime's cache folder cannot be used: ${messageOf(cause)}`;
  const hint =
    'Set runtime.cacheDir or XDG_CACHE_HOME to a folder with 200 MB free, where this user may ' +
    'write files and run them.';
  return new PlugpenError('RUNTIME_UNAVAILABLE', message, { hint, cause });
}
