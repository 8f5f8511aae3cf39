/** Install, update and rollback: each makes the step for its plugin, and has it carried out. */
import lt from 'semver/functions/lt.js';
import { denial } from '../../registry/rules.ts';
import { parseSource } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { PluginRecord } from '../store/plugins.ts';
import { carryOut } from './carry-out.ts';
import { alreadyInstalled } from './commit.ts';
import type { Operation } from './operation.ts';
import type { ChangeOptions, InstallOptions } from './options.ts';
import type { Plan } from './plan.ts';
import { build, keepsCode, stepFor, storedArtifact } from './prepare.ts';
import { sourceToFollow } from './step.ts';
import { sweepingOnFailure } from './sweep.ts';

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
    if (step.installed && !(await keepsCode(operation, step)))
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

function renamed({ name }: PluginRecord, found: string): PlugpenError {
  return new PlugpenError(
    'MANIFEST_INVALID',
    `The path that "${name}" came from now holds "${found}".`,
    {
      hint: `Install it as a new plugin, or name a path that holds "${name}".`,
    },
  );
}
