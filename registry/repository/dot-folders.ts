import { posix } from 'node:path';
import { mayBeDeclared } from '../contents/left-out.ts';

const NAMING_FIELDS = ['main', 'module', 'browser', 'exports', 'imports', 'files'];
const MAX_VALUES = 10_000;

/** The hidden folders that a package.json names as its own, by their paths in the package. */
export function dotFoldersOf(json: Record<string, unknown>): Set<string> {
  const folders = new Set<string>();
  const values = NAMING_FIELDS.map((field) => json[field]);
  for (const value of values) {
    if (typeof value === 'object' && value !== null) {
      values.push(...Object.values(value).slice(0, MAX_VALUES - values.length));
    }
    if (typeof value !== 'string') continue;
    const names = posix.normalize(value.slice(0, 1024)).split('/').filter(Boolean);
    for (const [at, name] of names.entries()) {
      if (mayBeDeclared(name)) folders.add(names.slice(0, at + 1).join('/'));
    }
  }
  return folders;
}
