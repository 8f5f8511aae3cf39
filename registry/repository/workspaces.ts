import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { PlugpenError } from '../../sdk/errors.ts';
import { MAX_PATH_DEPTH } from '../contents/files.ts';
import { isLeftOut } from '../contents/left-out.ts';
import { declaredSchema, objectIn } from './declared.ts';
import { lists, readSettings, type Repository } from './repository.ts';

const MAX_FOLDERS = 50_000;

export interface Workspace {
  dir: string;
  version: string | undefined;
}

/** A repository's workspaces by name. The search follows no links. */
export async function workspacesOf(
  repository: Repository,
  signal: AbortSignal,
): Promise<Map<string, Workspace[]>> {
  const found = new Map<string, Workspace[]>();
  const wanted = repository.patterns.filter((it) => !it.negate);
  const routes: string[][] = [[]];
  for (const route of routes) {
    signal.throwIfAborted();
    const dir = path.join(repository.root, ...route);
    if (lists(repository, route.join('/'))) {
      const json = objectIn(await readSettings(path.join(dir, 'package.json')));
      const { name, version } = declaredSchema.parse(json);
      if (name) found.set(name, [...(found.get(name) ?? []), { dir, version }]);
    }
    if (route.length === MAX_PATH_DEPTH) continue;
    for (const entry of await readdir(dir, { withFileTypes: true }).catch(() => [])) {
      if (!entry.isDirectory() || isLeftOut(entry.name)) continue;
      const next = [...route, entry.name];
      if (wanted.some((it) => it.match(next.join('/'), true))) routes.push(next);
    }
    if (routes.length > MAX_FOLDERS) {
      const message = `The repository's workspace patterns cover over ${MAX_FOLDERS} folders.`;
      throw new PlugpenError('PACKAGE_TOO_LARGE', message, { hint: 'Make them narrower.' });
    }
  }
  return found;
}
