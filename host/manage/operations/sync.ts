/** Makes a host match an exported set. */
import type { Lock } from '../../../registry/formats/artifact.ts';
import type { Source } from '../../../registry/formats/source.ts';
import { hasCode, PlugpenError } from '../../../sdk/errors.ts';
import type { Manifest } from '../../../sdk/manifest/manifest.ts';
import { damageOf } from '../../catalog/damage.ts';
import { withDependants } from '../../catalog/requirements.ts';
import { basisOf, changedSettings } from '../../dispatch/settings.ts';
import { hashOf } from '../../ground/hash.ts';
import { readBundleFacts } from '../../store/bundles.ts';
import { readRecords } from '../../store/plugins.ts';
import type { Operation } from '../access/operation.ts';
import { additionFor, build, keepsCode } from '../change/1-build.ts';
import { planAsInstalled, planOf } from '../change/2-plan.ts';
import { requireApproval, requireRights } from '../change/3-consent.ts';
import { commit } from '../change/5-commit.ts';
import type { Addition } from '../change/addition.ts';
import type { ChangeOptions, Plan } from '../change/types.ts';
import { parseSet, type PluginSetEntry as Entry } from './plugin-set.ts';
import { adjustmentsFor, arrange } from './sync-arrangement.ts';

/** All or nothing. Plugins that the set lacks are uninstalled, and their data kept. */
export function sync(operation: Operation, set: unknown, options: ChangeOptions): Promise<Plan[]> {
  const { managed, authority } = operation;
  const { plugins } = parseSet(set);
  return managed.sweeper.afterFailureOf(async () => {
    const additions: Addition[] = [];
    for (const entry of plugins) {
      authority.requirePlugin(entry.name);
      const addition = (await isInstalled(operation, entry))
        ? undefined
        : await additionTo(operation, entry, options);
      const { manifest } = addition?.artifact ?? operation.target(entry.name).record;
      await checkSettings(operation, manifest, entry);
      if (addition) additions.push({ ...addition, settings: entry.settings });
    }
    const listed = new Set(plugins.map(({ name }) => name));
    const surplus = managed.catalog
      .records()
      .filter(({ name }) => !listed.has(name) && authority.mayManage(name));

    const adjustments = adjustmentsFor(plugins, await readRecords(managed.database));
    const plans: Plan[] = [];
    for (const { name } of plugins) {
      const addition = additions.find(({ artifact }) => artifact.manifest.name === name);
      const more = adjustments.get(name) ?? [];
      if (!addition && more.length === 0) continue;
      const plan = addition
        ? planOf(managed, addition, additions)
        : await planAsInstalled(managed, operation.target(name).record, 'none');
      plans.push(more.length > 0 ? { ...plan, adjustments: more } : plan);
    }
    for (const record of surplus) plans.push(await planAsInstalled(managed, record, 'uninstall'));
    for (const plan of plans) requireRights(operation, plan);
    if (options.dryRun) return plans;
    for (const plan of plans) await requireApproval(plan, options.approve);

    const manifests = additions.map(({ artifact }) => artifact.manifest);
    const names = manifests.map(({ name }) => name);
    const order = withDependants(names, manifests).reverse();
    await commit(operation, {
      additions: order.flatMap((name) => additions[names.indexOf(name)] ?? []),
      removals: () =>
        surplus.map(({ name }) => ({ record: operation.target(name).record, keepData: true })),
      keepsRequirements: true,
      also: (sql) => arrange(operation, sql, plugins),
    });
    await managed.follower.catchUp();
    return plans;
  });
}

async function isInstalled({ managed }: Operation, entry: Entry): Promise<boolean> {
  const record = managed.catalog.find(entry.name)?.record;
  if (record?.manifest.version !== entry.version) return false;
  if (await damageOf(managed.database, record)) return false;
  const { hash, lock } = await readBundleFacts(managed.database, record.bundle);
  return hash === entry.hash && isSamePackage(lock, entry.lock);
}

/** In what its bundle's hash does not cover. */
function isSamePackage(one: Lock, other: Lock): boolean {
  return one.manifest === other.manifest && one.assets === other.assets;
}

/** Nothing, if the rebuilt code is what is installed. */
async function additionTo(
  operation: Operation,
  entry: Entry,
  { dryRun }: ChangeOptions,
): Promise<Addition | undefined> {
  const { name, version, origin, lock } = entry;
  const source: Source =
    origin.kind === 'path' ? origin : { kind: 'registry', name, range: version };
  const artifact = await build(operation, source, { dryRun, lock });
  const { manifest, code } = artifact;
  // Other tools make other bytes of the same packages. The lock has pinned those by their hashes.
  const isComparable = artifact.builder === entry.builder;
  const same = (!isComparable || hashOf(code) === entry.hash) && isSamePackage(artifact.lock, lock);
  if (manifest.name !== name || manifest.version !== version || !same) {
    const message = `The bundle of ${name} is not the one that was exported.`;
    throw new PlugpenError('INTEGRITY_MISMATCH', message, {
      hint: 'Use the same files on both hosts for a plugin from a path, or export the set again.',
    });
  }
  if (artifact.origin.kind === 'registry' && origin.kind === 'registry')
    artifact.origin.range = origin.range;
  const addition = await additionFor(operation, artifact, entry.automatic);
  if (await keepsCode(operation, addition)) return undefined;
  if (!isComparable && origin.kind === 'path')
    artifact.warnings.push(
      `"${name}" was exported from a build by other tools, so its code cannot be compared.`,
    );
  return addition;
}

async function checkSettings(
  { managed }: Operation,
  manifest: Manifest,
  { name, settings = {} }: Entry,
): Promise<void> {
  if (Object.keys(settings).length === 0) return;
  const basis = basisOf(managed.options, manifest);
  // Required ones that are missing only make a plugin inactive, as they did on the other host.
  const schema = basis.schema && { ...basis.schema, required: [] };
  await changedSettings(managed.supervisor, { ...basis, schema }, {}, settings).catch(
    (error: unknown) => {
      if (!hasCode(error, 'SETTINGS_INVALID')) throw error;
      throw new PlugpenError(error.code, `${name}: ${error.message}`, { plugin: name });
    },
  );
}
