/** Staging folders carry their owner in their name, so that a dead process's can be found. */
import { createHash } from 'node:crypto';
import { lstat, mkdir, mkdtemp, readdir, readFile, readlink, realpath, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';

/** The processes of another machine or container cannot be seen, so its folders go by age. */
const FOREIGN_LIFETIME_MS = 24 * 60 * 60 * 1000;
const OWNER = /^(?:build|partial)-([\da-f]+)-([1-9]\d*)-(\d*)-/;

/** For a bundle, or for a download of the runtime. */
type Kind = 'build' | 'partial';

/** Makes a private folder in `parent`, whose name gives its owner from the start. */
export async function makeStaging(parent: string, kind: Kind): Promise<string> {
  const { started = '' } = await statusOf(process.pid);
  const prefix = `${kind}-${await processSpace()}-${process.pid}-${started}-`;
  await mkdir(parent, { recursive: true, mode: 0o700 });
  return mkdtemp(path.join(await realpath(parent), prefix));
}

/** Never fails: a folder that stays is swept once this process has ended. */
export function removeStaging(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
}

/** The paths in `parent` that no live process is using: those of one kind, or all. */
export async function findStaleStaging(parent: string, kind?: Kind): Promise<string[]> {
  const names = await readdir(parent).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ENOENT') return [];
    const message = `Could not read the staging folder: ${messageOf(cause)}`;
    throw new PlugpenError('STORE_FAILED', message, { cause });
  });
  const stale: string[] = [];
  for (const name of names.toSorted()) {
    const location = path.join(parent, name);
    if (name.startsWith(kind ?? '') && (await isStale(location))) stale.push(location);
  }
  return stale;
}

/** One that names no owner has none. */
async function isStale(location: string): Promise<boolean> {
  const [, space, pid, started] = OWNER.exec(path.basename(location)) ?? [];
  if (!space) return true;
  if (space !== (await processSpace())) {
    const stats = await lstat(location).catch(() => undefined);
    return stats !== undefined && Date.now() - stats.mtimeMs > FOREIGN_LIFETIME_MS;
  }
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return true;
  }
  // The id may belong to a zombie, or have passed to a later process.
  const now = await statusOf(Number(pid));
  return now.state === 'Z' || Boolean(started && now.started && now.started !== started);
}

/** Names the set of processes within which this one's id has a meaning. */
async function processSpace(): Promise<string> {
  const namespace = await readlink('/proc/self/ns/pid').catch(() => '');
  return createHash('sha256').update(`${hostname()} ${namespace}`).digest('hex').slice(0, 12);
}

/** Empty where the system has no /proc. */
async function statusOf(pid: number): Promise<{ state?: string; started?: string }> {
  const stat = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0], started: fields[19] };
}
