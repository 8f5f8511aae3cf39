import { posix } from 'node:path';
import type { PackageFiles } from '../contents/files.ts';
import { bundledNames, isPackageName } from '../tree/edges.ts';
import { type Declared, declaredIn, namesNeeded } from './declared.ts';

/** Reads the package at a place such as `node_modules/a`, if the folder has its own copy there. */
export type ReadCopy = (place: string) => Promise<PackageFiles | undefined>;

/** Adds to `files` the folder's own copies of its bundleDependencies, and of what those need. */
export async function addCopies(
  files: PackageFiles,
  declared: Declared,
  readCopy: ReadCopy,
): Promise<void> {
  const wanted = bundledNames(declared).map((name) => ({ from: '.', name }));
  for (const { from, name } of wanted) {
    for (const place of isPackageName(name) ? placesOf(name, from) : []) {
      if (files.has(`${place}/package.json`)) break;
      const copy = await readCopy(place);
      if (!copy?.has('package.json')) continue;
      for (const [file, bytes] of copy) files.set(`${place}/${file}`, bytes);
      for (const it of namesNeeded(declaredIn(copy))) wanted.push({ from: place, name: it });
      break;
    }
  }
}

/** Where Node looks for `name` from a relative folder, nearest first. */
export function placesOf(name: string, from: string): string[] {
  const here =
    posix.basename(from) === 'node_modules' ? [] : [posix.join(from, 'node_modules', name)];
  const above = posix.dirname(from);
  return above === from ? here : [...here, ...placesOf(name, above)];
}
