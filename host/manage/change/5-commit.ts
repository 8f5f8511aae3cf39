/** Makes a set of changes in one transaction. Plugin code runs before it, on copies of the data. */
import { PlugpenError } from '../../../sdk/errors.ts';
import { escapeControls } from '../../../sdk/parsing/text.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import { grantsOf } from '../../catalog/grants.ts';
import type { Swept } from '../../catalog/sweeper.ts';
import { alignJobs } from '../../dispatch/jobs/cron.ts';
import { basisOf, usableSettings } from '../../dispatch/settings.ts';
import { bundleDamage, dropUnusedBundles, insertBundle } from '../../store/bundles.ts';
import { setUnswept } from '../../store/meta.ts';
import { insertPlugin, type PluginRecord, updatePlugin } from '../../store/plugins.ts';
import { parseStoredSettings, saveSettings, type StoredSettings } from '../../store/settings.ts';
import {
  createSpace,
  dropUnusedSpaces,
  forgetKept,
  readKept,
  readSpace,
  setWrittenBy,
} from '../../store/spaces.ts';
import type { Sql } from '../../store/sql/database.ts';
import type { Managed, Operation } from '../access/operation.ts';
import { checkExports, runLifecycle, subjectOf } from './4-trial.ts';
import { type Addition, sourceOf } from './addition.ts';
import {
  orphanedBy,
  prepareRemoval,
  type Removal,
  remove,
  type UninstallReport,
} from './removal.ts';

export interface Changes {
  /** Each after those that it requires. */
  additions?: Addition[];
  /** Asked for once this host has the lock. Each before those that it requires. */
  removals?(): Removal[];
  /** Leaves the plugins that came as requirements, even if nothing requires them any more. */
  keepsRequirements?: boolean;
  /** More for the same transaction. */
  also?(sql: Sql): Promise<void>;
}

/** The data that an addition will have, and how to tell that its original has not changed since. */
interface Staged {
  addition: Addition;
  handlers: string[];
  settings: StoredSettings;
  space: string;
  original?: { space: string; version: number };
}

export async function commit(
  operation: Operation,
  changes: Changes,
): Promise<{ removed: UninstallReport[]; swept: Swept }> {
  const { managed } = operation;
  const { additions = [] } = changes;
  // Before the lock, so that a broken version costs the running one no time.
  const handlers = new Map<Addition, string[]>();
  for (const addition of additions) {
    const { manifest } = addition.artifact;
    operation.stopIfAborted();
    operation.onProgress({ step: 'check', subject: `${manifest.name}@${manifest.version}` });
    handlers.set(addition, await checkExports(operation, subjectOf(addition.artifact)));
  }

  return managed.lock.hold(async () => {
    for (const addition of additions) await requireAsPlanned(managed, addition);
    const asked = changes.removals?.() ?? [];
    const removals = changes.keepsRequirements
      ? asked
      : [...asked, ...orphanedBy(operation, asked, additions)];
    const names = [
      ...removals.map(({ record }) => record.name),
      ...additions.map(({ artifact }) => artifact.manifest.name),
    ];
    await managed.database.transaction((sql) => setUnswept(sql, true));
    const removed = await managed.lock.whileStopped(names, async () => {
      const staged: Staged[] = [];
      for (const addition of additions)
        staged.push(await stage(operation, addition, handlers.get(addition) ?? []));
      operation.stopIfAborted();
      const reports: UninstallReport[] = [];
      for (const removal of removals) reports.push(await prepareRemoval(operation, removal));
      await managed.store.writes.flush();
      await managed.database.transaction(async (sql) => {
        for (const one of staged) await putInPlace(operation, sql, one);
        for (const removal of removals) await remove(operation, sql, removal);
        await changes.also?.(sql);
        await dropUnusedBundles(sql);
        await dropUnusedSpaces(sql);
      });
      for (const one of staged) warnOfUnusedSettings(managed, one);
      return reports;
    });
    return { removed, swept: await managed.sweeper.sweep() };
  });
}

export function alreadyInstalled({ name, manifest }: PluginRecord): PlugpenError {
  return new PlugpenError('ALREADY_INSTALLED', `${name}@${manifest.version} is already installed.`);
}

/** Consent was given for a plan, and holds only while the plan does. */
async function requireAsPlanned(
  { catalog, database }: Managed,
  { artifact, installed, kept }: Addition,
): Promise<void> {
  const { name } = artifact.manifest;
  const now = catalog.find(name)?.record;
  if (now && !installed) throw alreadyInstalled(now);
  const keptNow = (await readKept(database)).get(name);
  if (now?.bundle !== installed?.bundle || keptNow?.space !== kept?.space) throw conflict(name);
}

async function stage(
  operation: Operation,
  addition: Addition,
  handlers: string[],
): Promise<Staged> {
  const { database } = operation.managed;
  const { manifest } = addition.artifact;
  const current = addition.installed?.space ?? addition.kept?.space;
  const before = current === undefined ? undefined : await readSpace(database, current);
  const settings = await settingsFor(operation.managed, addition, before?.settings);
  const migrates =
    before &&
    !addition.rollback &&
    // Empty if the space's own row was lost. Nothing is known to migrate from.
    ![manifest.version, ''].includes(before.writtenBy) &&
    handlers.includes(targetOf('lifecycle', 'migrate'));
  const installs = !addition.installed && handlers.includes(targetOf('lifecycle', 'install'));
  if (current !== undefined && !migrates && !installs)
    return { addition, handlers, settings, space: current };

  const space = await database.transaction((sql) =>
    createSpace(sql, manifest.name, manifest.version, current),
  );
  const subject = { ...subjectOf(addition.artifact), space, saved: settings.used };
  if (migrates) await runLifecycle(operation, subject, 'migrate', { from: before.writtenBy });
  if (installs) await runLifecycle(operation, subject, 'install');
  return before && current
    ? { addition, handlers, settings, space, original: { space: current, version: before.version } }
    : { addition, handlers, settings, space };
}

async function settingsFor(
  managed: Managed,
  addition: Addition,
  stored = '{}',
): Promise<StoredSettings> {
  if (addition.settings) return { used: addition.settings, unused: {} };
  const before = parseStoredSettings(stored);
  const all = { ...before?.unused, ...before?.used };
  const basis = basisOf(managed.options, addition.artifact.manifest);
  const used = await usableSettings(managed.supervisor, basis, all);
  const unused = Object.entries(all).filter(([key]) => !Object.hasOwn(used, key));
  return { used, unused: Object.fromEntries(unused) };
}

function warnOfUnusedSettings({ notifications }: Managed, { addition, settings }: Staged): void {
  const { name, version } = addition.artifact.manifest;
  const keys = Object.keys(settings.unused).join(', ').slice(0, 200);
  const message = `${name}@${version} does not accept the saved settings ${keys}, so they are not used.`;
  if (keys) notifications.emit('warning', { plugin: name, message: escapeControls(message) });
}

async function putInPlace(
  operation: Operation,
  sql: Sql,
  { addition, handlers, settings, space, original }: Staged,
): Promise<void> {
  const { artifact, installed, automatic } = addition;
  const { name, version } = artifact.manifest;
  // A host that missed the hold has written to the data since it was copied.
  if (original && (await readSpace(sql, original.space))?.version !== original.version)
    throw conflict(name);

  const bundle = await insertBundle(sql, artifact, handlers);
  if (!installed) await insertPlugin(sql, name, bundle, space);
  await updatePlugin(sql, name, {
    bundle,
    space,
    automatic,
    previousBundle: await bundleToKeep(sql, addition),
  });
  if (installed?.damage) await updatePlugin(sql, name, { state: installed.state });
  if (!installed && artifact.manifest.plugpen.disabledByDefault)
    await updatePlugin(sql, name, { state: 'disabled' });
  await saveSettings(sql, space, settings);
  await alignJobs(sql, space, artifact.manifest, operation.managed.scheduler.now());
  if (!addition.rollback) await setWrittenBy(sql, space, version);
  await forgetKept(sql, name);

  const versions = installed ? `${installed.manifest.version} to ${version}` : version;
  const grants = grantsOf(artifact.manifest).map(({ id }) => id);
  const detail = `${versions} from ${sourceOf(artifact.origin)}`;
  await operation.audit(sql, name, `${detail}; grants: ${grants.join(', ') || 'none'}`);
}

/** For a rollback: the code that is replaced, or if that is damaged, the one before. */
async function bundleToKeep(sql: Sql, { installed, damage }: Addition): Promise<string | null> {
  if (!damage) return installed?.bundle ?? null;
  const bundles = installed?.damage
    ? [installed.previousBundle]
    : [installed?.bundle, installed?.previousBundle];
  for (const bundle of bundles) if (bundle && !(await bundleDamage(sql, bundle))) return bundle;
  return null;
}

function conflict(name: string): PlugpenError {
  return new PlugpenError('CONFLICT', `"${name}" was changed by someone else in the meantime.`);
}
