import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';

/** Lends `work` a temporary folder. A file that it cannot read or write fails as a PlugpenError. */
export async function withScratch<T>(work: (dir: string) => Promise<T>): Promise<T> {
  let dir: string | undefined;
  try {
    dir = await mkdtemp(path.join(tmpdir(), 'plugpen-kit-'));
    return await work(dir);
  } catch (cause) {
    if (!('syscall' in Object(cause))) throw cause;
    throw new PlugpenError('ARGUMENT_INVALID', `Could not use a path: ${messageOf(cause)}`, {
      hint: 'Check the path, its permissions and the free space on its disk.',
      cause,
    });
  } finally {
    if (dir) await rm(dir, { recursive: true, force: true });
  }
}
