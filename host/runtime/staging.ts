import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isStale, stagingPrefix } from '../../registry/leftovers.ts';

/** Tells a download in progress from the finished runtimes beside it. */
const KIND = 'partial';

/** Lends `work` a private folder in `root`, named so that others can tell if its owner is alive. */
export async function withStaging(
  root: string,
  work: (folder: string) => Promise<void>,
): Promise<void> {
  await mkdir(root, { recursive: true, mode: 0o700 });
  const folder = await mkdtemp(join(root, await stagingPrefix(KIND)));
  try {
    await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Removes the folders of killed processes. Never fails: a read-only cache is still of use. */
export async function sweepStaging(root: string): Promise<void> {
  const names = await readdir(root).catch(() => []);
  const folders = names
    .filter((name) => name.startsWith(`${KIND}-`))
    .map((name) => join(root, name));
  await Promise.allSettled(folders.map(removeIfStale));
}

async function removeIfStale(folder: string): Promise<void> {
  if (await isStale(folder)) await rm(folder, { recursive: true, force: true });
}
