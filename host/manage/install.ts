/** Install, update and rollback: make the steps, show the plan, commit. */
import { isDeepStrictEqual } from 'node:util';
import lt from 'semver/functions/lt.js';
import type { Artifact, Origin } from '../../registry/artifact.ts';
import { denial } from '../../registry/rules.ts';
import { parseSource } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { hashOf, readBundleFacts } from '../store/bundles.ts';
import { type PluginRecord, updatePlugin } from '../store/plugins.ts';
import { alreadyInstalled, commit } from './commit.ts';
import { requireApproval, requireRights } from './consent.ts';
import type { Operation } from './operation.ts';
import type { ChangeOptions, InstallOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { planOf } from './planning.ts';
import { build, missingRequirements, stepFor, storedArtifact } from './prepare.ts';
import { sourceOf, sourceToFollow, type Step } from './step.ts';
import { sweepingOnFailure } from './sweep.ts';
import { changeRecords } from './turn.ts';

export async function install(
  operation: Operation,
  spec: string,
  options: InstallOptions,
): Promise<Plan> {
  const source = parseSource(spec, process.cwd());
  operation.authority.requireSource(source);
  const known = source.kind === 'registry' ? operation.parts.catalog.find(source.name) : undefined;
  if (known && !known.record.automatic) throw alreadyInstalled(known.record);
  return sweepingOnFailure(operation.parts, async () => {
    const step = await stepFor(
      operation,
      await build(operation, source, { dryRun: options.dryRun }),
      false,
    );
    // Asking for a plugin that came as a requirement makes it stay when its last user goes.
    if (step.installed && !step.installed.automatic) throw alreadyInstalled(step.installed);
    if (step.installed && !(await keepsCode(operation, step.installed, step.artifact)))
      operation.authority.requireOperation('update');
    return carryOut(operation, step, options);
  });
}

export async function update(
  operation: Operation,
  spec: string,
  options: InstallOptions,
): Promise<Plan> {
  // A name may also look like a file, as "notes.tgz" does.
  const asBefore = operation.parts.catalog.find(spec) && operation.target(spec).record;
  const source = asBefore ? sourceToFollow(asBefore) : parseSource(spec, process.cwd());
  if (source.kind === 'registry') operation.target(source.name);
  return sweepingOnFailure(operation.parts, async () => {
    let artifact = await build(operation, source, { dryRun: options.dryRun });
    const { record } = operation.target(asBefore?.name ?? artifact.manifest.name);
    if (record.name !== artifact.manifest.name) throw renamed(record, artifact.manifest.name);
    // A registry must not be able to move a plugin back, unless a version was asked for.
    if (
      asBefore &&
      source.kind === 'registry' &&
      lt(artifact.manifest.version, record.manifest.version)
    ) {
      artifact = await storedArtifact(operation, record.bundle);
    }
    return carryOut(operation, await stepFor(operation, artifact, record.automatic), options);
  });
}

export async function rollback(
  operation: Operation,
  name: string,
  options: ChangeOptions,
): Promise<Plan> {
  const { record } = operation.target(name);
  if (record.previousBundle === null) {
    throw new PlugpenError(
      'NO_PREVIOUS_VERSION',
      `"${name}" has not been updated since it was installed.`,
    );
  }
  const artifact = await storedArtifact(operation, record.previousBundle);
  // Policy may have turned against one of its packages since.
  for (const found of [artifact.manifest, ...Object.values(artifact.lock.packages)]) {
    const denied = denial(found, operation.parts.options.policy);
    if (denied) throw denied;
  }
  const step = { ...(await stepFor(operation, artifact, record.automatic)), rollback: true };
  return carryOut(operation, step, { ...options, requirements: false });
}

/** Unlike `changesNothing`, it allows another range to follow. */
async function keepsCode(
  operation: Operation,
  installed: PluginRecord,
  artifact: Artifact,
): Promise<boolean> {
  if (sourceOf(installed.origin) !== sourceOf(artifact.origin)) return false;
  const { origin } = installed;
  const step = { artifact: { ...artifact, origin }, installed, kept: undefined, automatic: false };
  return changesNothing(operation, step);
}

/** Whether a step would leave the plugin's code, manifest and origin as they are. */
async function changesNothing(
  { parts }: Operation,
  { artifact, installed }: Step,
): Promise<boolean> {
  if (!installed) return false;
  const { hash, manifest, origin, lock } = await readBundleFacts(
    parts.store.database,
    installed.bundle,
  );
  const same = isDeepStrictEqual(
    [manifest, lock],
    JSON.parse(JSON.stringify([artifact.manifest, artifact.lock])),
  );
  const follows = (from: Origin): unknown => [
    sourceOf(from),
    sourceToFollow({ name: manifest.name, origin: from }),
  ];
  return (
    same &&
    hash === hashOf(artifact.code) &&
    isDeepStrictEqual(follows(origin), follows(artifact.origin))
  );
}

export async function carryOut(
  operation: Operation,
  main: Step,
  options: InstallOptions,
): Promise<Plan> {
  const { parts } = operation;
  const required =
    options.requirements === false
      ? []
      : await missingRequirements(operation, main.artifact, options.dryRun);
  const all = [...required, main];
  const plan = planOf(parts, main, all);
  plan.requirements = required.map((step) => planOf(parts, step, all));
  if (await changesNothing(operation, main)) plan.change = 'none';
  requireRights(operation, plan);
  if (options.dryRun) return plan;

  const steps = plan.change === 'none' ? required : all;
  if (steps.length > 0) {
    await requireApproval(plan, options.approve);
    await commit(operation, { steps });
    for (const { name, warnings } of [...plan.requirements, plan]) {
      for (const message of warnings) parts.events.emit('warning', { plugin: name, message });
    }
  }
  if (plan.change === 'none' && main.installed?.automatic && !main.automatic) {
    await changeRecords(operation, plan.name, (sql) =>
      updatePlugin(sql, plan.name, { automatic: false }),
    );
  }
  return plan;
}

function renamed({ name }: PluginRecord, found: string): PlugpenError {
  return new PlugpenError(
    'MANIFEST_INVALID',
    `The path that "${name}" came from now holds "${found}".`,
    {
      hint: `Install it as a new plugin, or name a path that holds "${name}".`,
    },
  );
}
