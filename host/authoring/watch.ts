import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isLeftOut } from '../../registry/contents/left-out.ts';
import { PlugpenError } from '../../sdk/errors.ts';

const POLL_MS = 200;
const MAX_FILES = 20_000;

/**
 * Yields at once, and then whenever the files have changed and come to rest, until `signal` aborts.
 * It polls, since on Node 20 a recursive `fs.watch` cannot be kept out of node_modules.
 */
export async function* edits(
  dir: string,
  dataDir: string,
  signal: AbortSignal,
): AsyncGenerator<void> {
  let built: string | undefined;
  let previous = await snapshot(dir, dataDir);
  while (!signal.aborted) {
    const current = await snapshot(dir, dataDir);
    if (current === previous && current !== built) {
      built = current;
      yield;
    }
    previous = current;
    await setTimeout(POLL_MS);
  }
}

/** A file that goes while it is being looked at counts as absent. */
async function snapshot(root: string, dataDir: string): Promise<string> {
  const folders = [root];
  const lines: string[] = [];
  for (const folder of folders) {
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const file = path.join(folder, entry.name);
      if (isLeftOut(entry.name) || /\.(?:log|tgz)$/.test(entry.name) || file === dataDir) continue;
      if (entry.isDirectory()) folders.push(file);
      else {
        const stats = await stat(file).catch(() => undefined);
        lines.push(`${file} ${stats?.size} ${stats?.ctimeMs}`);
      }
      if (lines.length + folders.length > MAX_FILES) {
        throw new PlugpenError('PACKAGE_TOO_LARGE', `There are over ${MAX_FILES} files to watch.`, {
          hint: "Name the plugin's own folder.",
        });
      }
    }
  }
  return lines.join('\n');
}
