import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { printable } from '../formats/text.ts';
import { addCopies } from '../repository/copies.ts';
import { declaredIn } from '../repository/declared.ts';
import { readArchive } from './archive.ts';
import { MAX_PATH_DEPTH, type PackageFiles, type ReadOptions } from './files.ts';
import { isLeftOut } from './left-out.ts';

const PARALLEL_READS = 32;

/** Reads the folder or the tarball at `location`. */
export async function readLocal(location: string, options: ReadOptions): Promise<PackageFiles> {
  const { subject, budget } = options;
  try {
    const stats = await stat(location);
    if (stats.isDirectory()) return await readPlugin(await realpath(location), options);
    if (!stats.isFile()) throw new Error('it is neither a folder nor a file');
    budget.spend('downloadMb', stats.size / MB, subject);
    return (await readArchive(await readFile(location), options)).files;
  } catch (cause) {
    if (cause instanceof PlugpenError) throw cause;
    const message = `Could not read ${subject}: ${printable(messageOf(cause))}`;
    throw new PlugpenError('PACKAGE_NOT_FOUND', message, { cause });
  }
}

async function readPlugin(root: string, options: ReadOptions): Promise<PackageFiles> {
  const files = await readFolder(root, options);
  await addCopies(files, declaredIn(files), async (place) => {
    const dir = path.join(root, place);
    const isCopy = dir === (await realpath(dir).catch(() => undefined));
    return isCopy ? readFolder(dir, options) : undefined;
  });
  return files;
}

/** Leaves out node_modules and dot-files, and any link that leads to those or out of `root`. */
async function readFolder(root: string, options: ReadOptions): Promise<PackageFiles> {
  const { subject, budget, signal } = options;
  const files: PackageFiles = new Map();
  // A mistyped path may be a whole home folder, which is not worth walking.
  if ((await readdir(root)).includes('package.json')) await readDirectory('', [root], root);
  return files;

  async function readDirectory(prefix: string, ancestors: string[], dir: string): Promise<void> {
    if (ancestors.length > MAX_PATH_DEPTH) {
      const message = `${subject} has folders nested more than ${MAX_PATH_DEPTH} deep`;
      throw new PlugpenError('PACKAGE_INVALID', message);
    }
    const names = (await readdir(dir)).filter((name) => !isLeftOut(name));
    budget.spend('files', names.length, subject);
    const folders = new Map<string, string>();
    const readEntry = async (name: string): Promise<void> => {
      const real = await realpath(path.join(dir, name)).catch(() => undefined);
      if (!real || !isPartOf(root, real) || ancestors.includes(real)) return;
      const stats = await stat(real);
      if (stats.isDirectory()) folders.set(name, real);
      if (!stats.isFile()) return;
      budget.spend('unpackedMb', stats.size / MB, subject);
      files.set(prefix + name, await readFile(real));
    };
    while (names.length > 0) {
      signal.throwIfAborted();
      await Promise.all(names.splice(-PARALLEL_READS).map(readEntry));
    }
    for (const [name, real] of folders) {
      await readDirectory(`${prefix}${name}/`, [...ancestors, real], real);
    }
  }
}

function isPartOf(root: string, real: string): boolean {
  const relative = path.relative(root, real);
  return !path.isAbsolute(relative) && !relative.split(path.sep).some(isLeftOut);
}
