import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { isLeftOut } from '../../../registry/contents/left-out.ts';
import { isScriptName } from '../../../registry/formats/source.ts';
import { hasCode, messageOf, PlugpenError } from '../../../sdk/errors.ts';
import { escapeControls } from '../../../sdk/parsing/text.ts';
import { Authority } from '../access/authority.ts';
import { type Managed, Operation } from '../access/operation.ts';
import { reachOf } from '../change/1-build.ts';
import { sourceOf } from '../change/addition.ts';
import type { Approve, Plan } from '../change/types.ts';
import { install, update } from './install.ts';

/** Installs or updates each folder and .tgz in the `pluginDirs`. A failure is reported, and stops no other. */
export async function installFolders(managed: Managed): Promise<void> {
  const report = (where: string, error: unknown): void => {
    const {
      code = 'PACKAGE_NOT_FOUND' as const,
      hint,
      plugin,
    } = error instanceof PlugpenError ? error : {};
    managed.notifications.emit(
      'pluginError',
      new PlugpenError(code, `${where}: ${messageOf(error)}`, { hint, plugin, cause: error }),
    );
  };
  for (const { path: dir, caller } of managed.options.pluginDirs) {
    const authority = new Authority(caller, managed.options.policy.callers);
    const sources = await sourcesIn(dir).catch((error: unknown) => (report(dir, error), []));
    // Requirements are not fetched, since they may be further down in the same folder.
    for (const { source, isScript } of sources) {
      if (isScript)
        managed.notifications.emit('warning', { plugin: '', message: passedOver(source) });
      else
        await installOne(managed, authority, dir, source).catch((error: unknown) =>
          report(source, error),
        );
    }
  }
}

async function installOne(
  managed: Managed,
  authority: Authority,
  dir: string,
  source: string,
): Promise<void> {
  const known = managed.catalog.records().find(({ origin }) => sourceOf(origin) === source);
  if (known && (await lastChange(managed, authority, source)) < known.builtAt) return;

  /** Whether it came from here, or from a file here that is gone, as when a .tgz has a new version. */
  const isReplaced = (name: string): boolean => {
    const origin = managed.catalog.find(name)?.record.origin;
    if (origin?.kind !== 'path' || !origin.path.startsWith(dir + path.sep)) return false;
    return origin.path === source || !existsSync(origin.path);
  };
  // Putting a plugin in the folder is the consent, within the caller's rights.
  const approve: Approve = ({ name, grants }) => {
    const refused = grants.find(
      ({ id }) => id === 'breakage' || (id === 'takeover' && !isReplaced(name)),
    );
    if (!refused) return true;
    throw new PlugpenError('APPROVAL_REQUIRED', `"${name}" would ${refused.description}.`, {
      hint: 'Install or update it yourself, and approve the plan.',
    });
  };
  const perform = (name: 'install' | 'update'): Promise<Plan> =>
    new Operation(managed, authority, name, {}).perform(source, (it) =>
      ({ install, update })[name](it, source, { approve, requirements: false }),
    );
  if (known) return void (await perform('update'));
  await perform('install').catch((error: unknown) => {
    // From another path, or by a host that started at the same time.
    if (!hasCode(error, 'ALREADY_INSTALLED')) throw error;
    return perform('update');
  });
}

interface Found {
  source: string;
  /** A loose script, which has no manifest to say what it may do. */
  isScript?: boolean;
}

async function sourcesIn(dir: string): Promise<Found[]> {
  const sources: Found[] = [];
  for (const name of (await readdir(dir)).filter((it) => !isLeftOut(it)).sort()) {
    const source = path.join(dir, name);
    const isFolder = await stat(source).then(
      (found) => found.isDirectory(),
      () => false,
    );
    if (isFolder && name.startsWith('@'))
      sources.push(...(await sourcesIn(source).catch(() => [{ source }])));
    else if (isFolder || name.endsWith('.tgz')) sources.push({ source });
    else if (isScriptName(name)) sources.push({ source, isScript: true });
  }
  return sources;
}

/** The path is quoted for a shell, since the command is there to be pasted. */
function passedOver(script: string): string {
  const shown = escapeControls(script);
  const quoted = /^[\w@./-]+$/.test(shown) ? shown : `'${shown.replaceAll("'", `'\\''`)}'`;
  return `${shown} is a loose script, and was not loaded. To make a plugin of it, run: npx plugpen create ${quoted}`;
}

/** Of all that it is built from. By ctime, which a copy cannot carry over from an older file. */
async function lastChange(
  { options }: Managed,
  authority: Authority,
  source: string,
): Promise<number> {
  const { survey } = await import('../../../registry/repository/survey.ts');
  const { seen, failure } = await survey(source, options.policy.installLimits, {
    reach: reachOf(authority, options),
    application: options.app?.name,
  });
  if (failure) return Infinity;
  return [...seen.values()].reduce((latest, { ctimeMs }) => Math.max(latest, ctimeMs), 0);
}
