import { lstat, readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import type { Parts } from '../parts.ts';
import { Authority } from './authority.ts';
import { install, update } from './install.ts';
import { Operation } from './operation.ts';
import type { Approve } from './plan.ts';

/** Putting a plugin in the folder is the consent, within the caller's rights. */
const approve: Approve = ({ grants }) =>
  !grants.some(({ id }) => id === 'takeover' || id === 'breakage');

/** Installs or updates each folder and .tgz in the `pluginDirs`. A failure is reported, and stops no other. */
export async function installFolders(parts: Parts): Promise<void> {
  const report = (where: string, error: unknown): void => {
    const {
      code = 'PACKAGE_NOT_FOUND' as const,
      hint,
      plugin,
    } = error instanceof PlugpenError ? error : {};
    parts.events.emit(
      'pluginError',
      new PlugpenError(code, `${where}: ${messageOf(error)}`, { hint, plugin, cause: error }),
    );
  };
  for (const { path: dir, caller } of parts.options.pluginDirs) {
    const authority = new Authority(caller, parts.options.policy.callers);
    const sources = await sourcesIn(dir).catch((error: unknown) => (report(dir, error), []));
    // Requirements are not fetched, since they may be further down in the same folder.
    for (const source of sources)
      await installOne(parts, authority, source).catch((error: unknown) => report(source, error));
  }
}

async function installOne(parts: Parts, authority: Authority, source: string): Promise<void> {
  const known = parts.catalog
    .all()
    .find(({ record: { origin } }) => origin.kind === 'path' && origin.path === source);
  if (known && (await lastChange(source)) < known.record.builtAt) return;
  const options = { approve, requirements: false };
  const operation = new Operation(parts, authority, known ? 'update' : 'install', {});
  await operation.perform(source, (it) => (known ? update : install)(it, source, options));
}

async function sourcesIn(dir: string): Promise<string[]> {
  const sources: string[] = [];
  for (const name of (await readdir(dir)).filter(isVisible).sort()) {
    const source = path.join(dir, name);
    const isFolder = await stat(source).then(
      (found) => found.isDirectory(),
      () => false,
    );
    if (isFolder || name.endsWith('.tgz')) sources.push(source);
  }
  return sources;
}

/** By ctime, which a copy cannot carry over from an older file. */
async function lastChange(file: string, look = stat): Promise<number> {
  const found = await look(file);
  const names = found.isDirectory() ? (await readdir(file)).filter(isVisible) : [];
  const inner = await Promise.all(names.map((name) => lastChange(path.join(file, name), lstat)));
  return inner.reduce((latest, time) => Math.max(latest, time), found.ctimeMs);
}

function isVisible(name: string): boolean {
  return !name.startsWith('.') && name !== 'node_modules';
}
