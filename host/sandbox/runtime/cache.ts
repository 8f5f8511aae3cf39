import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, realpathSync } from 'node:fs';
import { mkdir, open, rename } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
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
import { makeSharedFolder, share, sharePackage } from './share.ts';

const LICENCE = 'LICENSE';

export interface FetchContext {
  policy: SourcePolicy;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
  /** The host's lasting data folder, which serves when the user's cache folder cannot. */
  dir?: string;
  /** Whether other users are to run what is in the cache, as when root builds an image. */
  shared?: boolean;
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
  const cache = resolve(options.cacheDir ?? defaultCacheDir(), 'runtime');
  const spare = options.cacheDir === undefined ? context.dir : undefined;
  const roots = spare === undefined ? [cache] : [cache, resolve(spare, 'runtime')];
  const fileIn = (root: string): string => join(root, folderName(pin), basename(entry));
  const filled = roots.filter((root) => existsSync(fileIn(root)));
  if (filled.length === 0 && !options.download) throw downloadForbidden(pin, cache);

  const faults: unknown[] = [];
  for (const root of new Set([...filled, ...(options.download ? roots : [])])) {
    const file = fileIn(root);
    const shared = context.shared && root === cache;
    try {
      if (shared) await makeSharedFolder(root);
      // A cache that cannot be listed or changed is still of use.
      const stale = await findStaleStaging(root, 'partial').catch(() => []);
      await Promise.all(stale.map(removeStaging));
      if (!existsSync(file)) await fill(dirname(file), pin, entry, context);
      if (shared) {
        await sharePackage(dirname(file));
        await share(root);
        // A folder that the options name may hold more than Plugpen's cache.
        if (options.cacheDir === undefined) await share(dirname(root));
      }
      // Fails on a volume that is mounted noexec.
      accessSync(file, constants.X_OK);
      return realpathSync(file);
    } catch (error) {
      if (error instanceof PlugpenError && error.code !== 'STORE_FAILED') throw error;
      faults.push(error);
    }
  }
  throw cacheUnusable(faults);
}

async function fill(
  folder: string,
  pin: PinnedPackage,
  entry: string,
  context: FetchContext,
): Promise<void> {
  const staging = await makeStaging(dirname(folder), 'partial');
  try {
    await download(pin, [LICENCE, entry], staging, context);
    await mkdir(folder, { recursive: true, mode: 0o700 });
    if (existsSync(join(staging, LICENCE))) await publish(join(staging, LICENCE), folder, 0o600);
    await publish(join(staging, entry), folder, 0o700);
  } finally {
    await removeStaging(staging);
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
    if (['INTEGRITY_MISMATCH', 'ABORTED', 'STORE_FAILED'].includes(cause.code)) throw cause;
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
  return new PlugpenError('RUNTIME_UNAVAILABLE', message, {
    hint:
      'Run `plugpen runtime install` with the same runtime.cacheDir or XDG_CACHE_HOME, and check ' +
      'that this user may enter that folder.',
  });
}

function cacheUnusable(faults: unknown[]): PlugpenError {
  const message = `The runtime's cache folder cannot be used: ${faults.map(messageOf).join('; ')}`;
  const hint =
    'Set runtime.cacheDir or XDG_CACHE_HOME to a folder with 200 MB free, where this user may ' +
    'write files and run them.';
  return new PlugpenError('RUNTIME_UNAVAILABLE', message, { hint, cause: faults[0] });
}
