import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';

const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;
const STAGING_NAME = /^partial-(?<machine>[0-9a-f]+)-(?<pid>\d+)-/;

/** Lends `work` a private folder in `root`, named so that others can tell if its owner is alive. */
export async function withStaging(
  root: string,
  work: (folder: string) => Promise<void>,
): Promise<void> {
  await mkdir(root, { recursive: true, mode: 0o700 });
  const folder = await mkdtemp(join(root, `partial-${machineId()}-${process.pid}-`));
  try {
    await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Removes the folders of killed processes. Never fails: a read-only cache is still of use. */
export async function sweepStaging(root: string): Promise<void> {
  const names = await readdir(root).catch(() => []);
  await Promise.allSettled(names.map((name) => removeIfAbandoned(root, name)));
}

async function removeIfAbandoned(root: string, name: string): Promise<void> {
  const owner = STAGING_NAME.exec(name)?.groups;
  if (!owner) return;
  const folder = join(root, name);
  // A process id means nothing on another machine that shares the cache, so there only age tells.
  const ownerDied = owner.machine === machineId() && !isAlive(Number(owner.pid));
  if (ownerDied || Date.now() - (await stat(folder)).mtimeMs > ABANDONED_AFTER_MS) {
    await rm(folder, { recursive: true, force: true });
  }
}

function machineId(): string {
  return createHash('sha256').update(hostname()).digest('hex').slice(0, 8);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
