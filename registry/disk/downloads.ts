import { randomUUID } from 'node:crypto';
import { lstat, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { Lock } from '../formats/artifact.ts';
import { matchesIntegrity } from '../formats/integrity.ts';

/** The cached tarball with this hash, unless it is missing or damaged. */
export async function readDownload(dir: string, integrity: string): Promise<Buffer | undefined> {
  const bytes = await readFile(path.join(dir, fileNameOf(integrity))).catch(() => undefined);
  return bytes && matchesIntegrity(bytes, integrity) ? bytes : undefined;
}

/** Caches a tarball. The cache only saves time, so failing to write to it fails nothing. */
export async function saveDownload(dir: string, integrity: string, bytes: Buffer): Promise<void> {
  const partial = path.join(dir, `${randomUUID()}.partial`);
  try {
    await mkdir(dir, { recursive: true });
    await writeFile(partial, bytes);
    await rename(partial, path.join(dir, fileNameOf(integrity)));
  } catch {
    await rm(partial, { force: true }).catch(() => undefined);
  }
}

/** Removes every download that none of the locks uses. Safe while another install runs. */
export async function pruneDownloads(
  downloadsDir: string,
  keep: Lock[],
): Promise<{ count: number; bytes: number }> {
  const used = new Set(keep.flatMap(hashesIn).map(fileNameOf));
  const removed = { count: 0, bytes: 0 };
  try {
    for (const name of (await readdir(downloadsDir).catch(ignoreMissing)) ?? []) {
      const file = path.join(downloadsDir, name);
      const stats = used.has(name) ? undefined : await lstat(file).catch(ignoreMissing);
      if (!stats) continue;
      await rm(file, { recursive: true, force: true });
      removed.count += 1;
      removed.bytes += stats.size;
    }
  } catch (cause) {
    const message = `Could not remove unused downloads: ${messageOf(cause)}`;
    throw new PlugpenError('STORE_FAILED', message, { cause });
  }
  return removed;
}

function hashesIn(lock: Lock): string[] {
  const hashes = Object.values(lock.packages).map((entry) => entry.integrity);
  return lock.integrity ? [lock.integrity, ...hashes] : hashes;
}

/** Hexadecimal, since base64 holds slashes and some file systems ignore case. */
function fileNameOf(integrity: string): string {
  const digest = integrity.slice(integrity.indexOf('-') + 1);
  return `${Buffer.from(digest, 'base64').toString('hex')}.tgz`;
}

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}
