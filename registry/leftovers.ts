/** Staging folders carry their owner in their name, so that a dead process's can be found. */
import { createHash } from 'node:crypto';
import { lstat, readdir, readFile, readlink } from 'node:fs/promises';
import { hostname } from 'node:os';
import path from 'node:path';
import { messageOf, PlugpenError } from '../sdk/errors.ts';

/** The processes of another machine or container cannot be seen, so its folders go by age. */
const FOREIGN_LIFETIME_MS = 24 * 60 * 60 * 1000;
const OWNER = /^(?:build|partial)-([\da-f]+)-([1-9]\d*)-(\d*)-/;

/** How this process begins the name of a staging folder, which so has an owner from the start. */
export async function stagingPrefix(kind: 'build' | 'partial' = 'build'): Promise<string> {
  const { started = '' } = await statusOf(process.pid);
  return `${kind}-${await processSpace()}-${process.pid}-${started}-`;
}

/** The paths under `stagingDir` that no live process is using. */
export async function findStaleStaging(stagingDir: string): Promise<string[]> {
  const names = await readdir(stagingDir).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ENOENT') return [];
    const message = `Could not read the staging folder: ${messageOf(cause)}`;
    throw new PlugpenError('STORE_FAILED', message, { cause });
  });
  const stale: string[] = [];
  for (const name of names.toSorted()) {
    const location = path.join(stagingDir, name);
    if (await isStale(location)) stale.push(location);
  }
  return stale;
}

/** Whether no live process is using a staging folder. One that names no owner has none. */
export async function isStale(location: string): Promise<boolean> {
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
