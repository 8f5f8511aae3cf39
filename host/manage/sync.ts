/** The installed set as a file, and making a host match one. */
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { lockSchema, originSchema } from '../../registry/artifact.ts';
import type { Source } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import { packageNameSchema } from '../../sdk/names.ts';
import { boundedArray, parseOrThrow } from '../../sdk/parse.ts';
import { withDependants } from '../lifecycle/requirements.ts';
import { basisOf, changedSettings } from '../settings/check.ts';
import { hashOf, readBundleFacts } from '../store/bundles.ts';
import type { Sql } from '../store/database.ts';
import { readRecord, readRecords, updatePlugin } from '../store/plugins.ts';
import { saveSettings } from '../store/settings.ts';
import { commit } from './commit.ts';
import { requireApproval, requireRights } from './consent.ts';
import type { Operation } from './operation.ts';
import type { ChangeOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { planOf } from './planning.ts';
import { build, stepFor, storedArtifact } from './prepare.ts';
import type { Step } from './step.ts';
import { sweepingOnFailure } from './sweep.ts';

const MAX_PLUGINS = 10_000;

const entrySchema = z.object({
  name: packageNameSchema,
  version: z.string().max(256),
  enabled: z.boolean(),
  automatic: z.boolean(),
  /** What `configure` has saved. Without it, a host keeps its own. */
  settings: z.record(z.string(), z.unknown()).optional(),
  origin: originSchema,
  /** SHA-256 of the bundle. */
  hash: z.string().regex(/^[\da-f]{64}$/),
  lock: lockSchema,
});

const pluginSetSchema = z.object({
  format: z.literal(
    1,
    'expected 1: the file is not from `plugpen export`, or from a newer version',
  ),
  /** In install order. */
  plugins: boundedArray(entrySchema, MAX_PLUGINS).refine(
    (plugins) => new Set(plugins.map(({ name }) => name)).size === plugins.length,
    'expected each plugin once',
  ),
});

/** What is installed, as JSON. It holds their settings, but no storage, secret or user's data. */
export type PluginSet = z.output<typeof pluginSetSchema>;
type Entry = z.output<typeof entrySchema>;

export async function exportSet({ parts, authority }: Operation): Promise<PluginSet> {
  const plugins: Entry[] = [];
  // From the store, since the catalog has the states that last only until a restart.
  for (const record of await readRecords(parts.store.database)) {
    const { name, manifest, state, automatic, settings } = record;
    if (!authority.mayManage(name)) continue;
    const { origin, hash, lock } = await readBundleFacts(parts.store.database, record.bundle);
    plugins.push({
      name,
      version: manifest.version,
      enabled: state !== 'disabled',
      automatic,
      settings,
      origin,
      hash,
      lock,
    });
  }
  return { format: 1, plugins };
}

/** All or nothing. Plugins that the set lacks are uninstalled, and their data kept. */
export function sync(operation: Operation, set: unknown, options: ChangeOptions): Promise<Plan[]> {
  const { parts, authority } = operation;
  const { plugins } = parseOrThrow(pluginSetSchema, set, 'ARGUMENT_INVALID', 'The plugin set');
  return sweepingOnFailure(parts, async () => {
    const steps: Step[] = [];
    for (const entry of plugins) {
      authority.requirePlugin(entry.name);
      const step = (await isInstalled(operation, entry))
        ? undefined
        : await stepTo(operation, entry, options);
      const { manifest } = step?.artifact ?? operation.target(entry.name).record;
      await checkSettings(operation, manifest, entry);
      if (step) steps.push({ ...step, settings: entry.settings });
    }
    const listed = new Set(plugins.map(({ name }) => name));
    const surplus = parts.catalog
      .all()
      .map(({ record }) => record)
      .filter(({ name }) => !listed.has(name) && authority.mayManage(name));

    const plans = steps.map((step) => planOf(parts, step, steps));
    for (const { bundle } of surplus) {
      const step = await stepFor(operation, await storedArtifact(operation, bundle), false);
      plans.push({ ...planOf(parts, step, []), change: 'uninstall', warnings: [] });
    }
    for (const plan of plans) requireRights(operation, plan);
    if (options.dryRun) return plans;
    for (const plan of plans) await requireApproval(plan, options.approve);

    const names = steps.map(({ artifact }) => artifact.manifest.name);
    const order = withDependants(
      names,
      steps.map(({ artifact }) => artifact.manifest),
    ).reverse();
    await commit(operation, {
      steps: order.flatMap((name) => steps[names.indexOf(name)] ?? []),
      removals: () =>
        surplus.map(({ name }) => ({ record: operation.target(name).record, keepData: true })),
      keepsRequirements: true,
      also: (sql) => arrange(operation, sql, plugins),
    });
    await parts.follower.catchUp();
    return plans;
  });
}

async function isInstalled({ parts }: Operation, entry: Entry): Promise<boolean> {
  const record = parts.catalog.find(entry.name)?.record;
  if (record?.manifest.version !== entry.version) return false;
  const { hash, lock } = await readBundleFacts(parts.store.database, record.bundle);
  return hash === entry.hash && lock.assets === entry.lock.assets;
}

async function stepTo(
  operation: Operation,
  entry: Entry,
  { dryRun }: ChangeOptions,
): Promise<Step> {
  const { name, version, origin, lock } = entry;
  const source: Source =
    origin.kind === 'path' ? origin : { kind: 'registry', name, range: version };
  const artifact = await build(operation, source, { dryRun, lock });
  const { manifest, code } = artifact;
  const same = hashOf(code) === entry.hash && artifact.lock.assets === lock.assets;
  if (manifest.name !== name || manifest.version !== version || !same) {
    throw new PlugpenError(
      'INTEGRITY_MISMATCH',
      `The bundle of ${name} is not the one that was exported.`,
      {
        hint: 'Use the same version of Plugpen on both hosts, and the same files for a plugin from a path.',
      },
    );
  }
  if (artifact.origin.kind === 'registry' && origin.kind === 'registry')
    artifact.origin.range = origin.range;
  return stepFor(operation, artifact, entry.automatic);
}

async function checkSettings(
  { parts }: Operation,
  manifest: Manifest,
  { name, settings = {} }: Entry,
): Promise<void> {
  if (Object.keys(settings).length === 0) return;
  const basis = basisOf(parts.options, manifest);
  // Required ones that are missing only make a plugin inactive, as they did on the other host.
  const schema = basis.schema && { ...basis.schema, required: [] };
  await changedSettings(parts, { ...basis, schema }, {}, settings).catch((error: unknown) => {
    if (!(error instanceof PlugpenError) || error.code !== 'SETTINGS_INVALID') throw error;
    throw new PlugpenError(error.code, `${name}: ${error.message}`, { plugin: name });
  });
}

/** Gives the plugins the order, the settings and the states of the set. A quarantine is not lifted. */
async function arrange(operation: Operation, sql: Sql, plugins: Entry[]): Promise<void> {
  const records = await Promise.all(plugins.map(({ name }) => readRecord(sql, name)));
  const positions = records.map((record) => record?.position ?? 0).sort((a, b) => a - b);
  for (const [index, { name, enabled, automatic, settings }] of plugins.entries()) {
    const record = records[index];
    const position = positions[index] ?? 0;
    if (!record) continue;
    if (record.position !== position || record.automatic !== automatic)
      await updatePlugin(sql, name, { position, automatic });
    if (settings && !isDeepStrictEqual(settings, record.settings)) {
      await saveSettings(sql, record.space, { used: settings });
      await updatePlugin(sql, name, {});
      await operation.audit(sql, name, 'settings');
    }
    if (enabled === (record.state !== 'disabled')) continue;
    const state = enabled ? 'enabled' : 'disabled';
    await updatePlugin(sql, name, { state, reason: null, passingState: null });
    await operation.audit(sql, name, state);
  }
}
