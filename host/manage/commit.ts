/** Makes a set of changes in one transaction. Plugin code runs before it, on copies of the data. */
import { PlugpenError } from '../../sdk/errors.ts';
import { targetOf } from '../../sdk/messages.ts';
import { escapeControls } from '../../sdk/text.ts';
import { alignJobs } from '../jobs/cron.ts';
import type { Parts } from '../parts.ts';
import { basisOf, usableSettings } from '../settings/check.ts';
import { dropUnusedBundles, insertBundle } from '../store/bundles.ts';
import type { Sql } from '../store/database.ts';
import { setUnswept } from '../store/meta.ts';
import { insertPlugin, type PluginRecord, updatePlugin } from '../store/plugins.ts';
import { parseStoredSettings, saveSettings, type StoredSettings } from '../store/settings.ts';
import {
  createSpace,
  dropUnusedSpaces,
  forgetKept,
  readKept,
  readSpace,
  setWrittenBy,
} from '../store/spaces.ts';
import { grantsOf } from '../lifecycle/grants.ts';
import type { Operation } from './operation.ts';
import {
  orphanedBy,
  prepareRemoval,
  type Removal,
  remove,
  type UninstallReport,
} from './removal.ts';
import { sourceOf, type Step } from './step.ts';
import { sweep, type Swept } from './sweep.ts';
import { checkExports, runLifecycle } from './trial.ts';
import { exclusively, whileStopped } from './turn.ts';

export interface Changes {
  /** Each after those that it requires. */
  steps?: Step[];
  /** Asked for once it is this host's turn. Each before those that it requires. */
  removals?(): Removal[];
  /** Leaves the plugins that came as requirements, even if nothing requires them any more. */
  keepsRequirements?: boolean;
  /** More for the same transaction. */
  also?(sql: Sql): Promise<void>;
}

/** The data that a step will have, and how to tell that its original has not changed since. */
interface Staged {
  step: Step;
  handlers: string[];
  settings: StoredSettings;
  space: string;
  original?: { space: string; version: number };
}

export async function commit(
  operation: Operation,
  changes: Changes,
): Promise<{ removed: UninstallReport[]; swept: Swept }> {
  const { parts } = operation;
  const { steps = [] } = changes;
  // Before the turn, so that a broken version costs the running one no time.
  const handlers = new Map<Step, string[]>();
  for (const step of steps) {
    const { manifest, code } = step.artifact;
    operation.stopIfAborted();
    operation.onProgress({ step: 'check', subject: `${manifest.name}@${manifest.version}` });
    handlers.set(
      step,
      await checkExports(operation, {
        manifest,
        readCode: async () => code,
        readMap: async () => step.artifact.map,
      }),
    );
  }

  return exclusively(parts, async () => {
    for (const step of steps) await requireAsPlanned(parts, step);
    const asked = changes.removals?.() ?? [];
    const removals = changes.keepsRequirements
      ? asked
      : [...asked, ...orphanedBy(operation, asked, steps)];
    const names = [
      ...removals.map(({ record }) => record.name),
      ...steps.map(({ artifact }) => artifact.manifest.name),
    ];
    await parts.store.database.transaction((sql) => setUnswept(sql, true));
    const removed = await whileStopped(parts, names, async () => {
      const staged: Staged[] = [];
      for (const step of steps) staged.push(await stage(operation, step, handlers.get(step) ?? []));
      operation.stopIfAborted();
      const reports: UninstallReport[] = [];
      for (const removal of removals) reports.push(await prepareRemoval(operation, removal));
      await parts.store.writes.flush();
      await parts.store.database.transaction(async (sql) => {
        for (const one of staged) await putInPlace(operation, sql, one);
        for (const removal of removals) await remove(operation, sql, removal);
        await changes.also?.(sql);
        await dropUnusedBundles(sql);
        await dropUnusedSpaces(sql);
      });
      for (const one of staged) warnOfUnusedSettings(parts, one);
      return reports;
    });
    return { removed, swept: await sweep(parts) };
  });
}

export function alreadyInstalled({ name, manifest }: PluginRecord): PlugpenError {
  return new PlugpenError('ALREADY_INSTALLED', `${name}@${manifest.version} is already installed.`);
}

/** Consent was given for a plan, and holds only while the plan does. */
async function requireAsPlanned(
  { catalog, store }: Parts,
  { artifact, installed, kept }: Step,
): Promise<void> {
  const { name } = artifact.manifest;
  const now = catalog.find(name)?.record;
  if (now && !installed) throw alreadyInstalled(now);
  const keptNow = (await readKept(store.database)).get(name);
  if (now?.bundle !== installed?.bundle || keptNow?.space !== kept?.space) throw conflict(name);
}

async function stage(operation: Operation, step: Step, handlers: string[]): Promise<Staged> {
  const { database } = operation.parts.store;
  const { manifest, code } = step.artifact;
  const current = step.installed?.space ?? step.kept?.space;
  const before = current === undefined ? undefined : await readSpace(database, current);
  const settings = await settingsFor(operation.parts, step, before?.settings);
  const migrates =
    before &&
    !step.rollback &&
    before.writtenBy !== manifest.version &&
    handlers.includes(targetOf('lifecycle', 'migrate'));
  const installs = !step.installed && handlers.includes(targetOf('lifecycle', 'install'));
  if (current !== undefined && !migrates && !installs)
    return { step, handlers, settings, space: current };

  const space = await database.transaction((sql) =>
    createSpace(sql, manifest.name, manifest.version, current),
  );
  const subject = {
    manifest,
    space,
    saved: settings.used,
    readCode: async () => code,
    readMap: async () => step.artifact.map,
  };
  if (migrates) await runLifecycle(operation, subject, 'migrate', { from: before.writtenBy });
  if (installs) await runLifecycle(operation, subject, 'install');
  return before && current
    ? { step, handlers, settings, space, original: { space: current, version: before.version } }
    : { step, handlers, settings, space };
}

async function settingsFor(parts: Parts, step: Step, stored = '{}'): Promise<StoredSettings> {
  if (step.settings) return { used: step.settings, unused: {} };
  const before = parseStoredSettings(stored);
  const all = { ...before.unused, ...before.used };
  const used = await usableSettings(parts, basisOf(parts.options, step.artifact.manifest), all);
  const unused = Object.entries(all).filter(([key]) => !Object.hasOwn(used, key));
  return { used, unused: Object.fromEntries(unused) };
}

function warnOfUnusedSettings({ events }: Parts, { step, settings }: Staged): void {
  const { name, version } = step.artifact.manifest;
  const keys = Object.keys(settings.unused).join(', ').slice(0, 200);
  const message = `${name}@${version} does not accept the saved settings ${keys}, so they are not used.`;
  if (keys) events.emit('warning', { plugin: name, message: escapeControls(message) });
}

async function putInPlace(
  operation: Operation,
  sql: Sql,
  { step, handlers, settings, space, original }: Staged,
): Promise<void> {
  const { artifact, installed, automatic } = step;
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
    previousBundle: installed?.bundle ?? null,
  });
  if (!installed && artifact.manifest.plugpen.disabledByDefault)
    await updatePlugin(sql, name, { state: 'disabled' });
  await saveSettings(sql, space, settings);
  await alignJobs(sql, space, artifact.manifest, operation.parts.scheduler.now());
  if (!step.rollback) await setWrittenBy(sql, space, version);
  await forgetKept(sql, name);

  const versions = installed ? `${installed.manifest.version} to ${version}` : version;
  const grants = grantsOf(artifact.manifest).map(({ id }) => id);
  await operation.audit(
    sql,
    name,
    `${versions} from ${sourceOf(artifact.origin)}; grants: ${grants.join(', ') || 'none'}`,
  );
}

function conflict(name: string): PlugpenError {
  return new PlugpenError('CONFLICT', `"${name}" was changed by someone else in the meantime.`);
}
