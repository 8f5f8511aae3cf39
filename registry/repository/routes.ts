import { realpath } from 'node:fs/promises';
import path from 'node:path';

/** The names that lead down from `folder` to `target`. Undefined if it lies elsewhere. */
export function routeTo(target: string, folder: string): string[] | undefined {
  const relative = path.relative(folder, target);
  const names = relative.split(path.sep).filter(Boolean);
  return path.isAbsolute(relative) || names[0] === '..' ? undefined : names;
}

/** A relative path with `/` between its parts. */
export function relativePath(from: string, to: string): string {
  return path.relative(from, to).split(path.sep).join('/') || '.';
}

export function realOf(location: string): Promise<string | undefined> {
  return realpath(location).catch(() => undefined);
}
