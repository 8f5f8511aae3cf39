/** Install, update and rollback: each makes the addition for its plugin, and has it carried out. */
import lt from 'semver/functions/lt.js';
import { parseSource } from '../../../registry/formats/source.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { damageOf } from '../../catalog/damage.ts';
import { bundleDamage } from '../../store/bundles.ts';
import { Damage } from '../../store/damage.ts';
import { type PluginRecord, UNKNOWN_ORIGIN } from '../../store/plugins.ts';
import type { Operation } from '../access/operation.ts';
import { additionFor, build, keepsCode, storedArtifact } from '../change/1-build.ts';
import { alreadyInstalled } from '../change/5-commit.ts';
import { sourceToFollow } from '../change/addition.ts';
import { carryOut } from '../change/pipeline.ts';
import type { ChangeOptions, InstallOptions, Plan } from '../change/types.ts';

export async function install(
  operation: Operation,
  spec: string,
  options: InstallOptions,
): Promise<Plan> {
  const source = parseSource(spec, process.cwd());
  operation.authority.requireSource(source);
  const known =
    source.kind === 'registry' ? operation.managed.catalog.find(source.name) : undefined;
  if (
    known &&
    !known.record.automatic &&
    !(await damageOf(operation.managed.database, known.record))
  )
    throw alreadyInstalled(known.record);
  return operation.managed.sweeper.afterFailureOf(async () => {
    const artifact = await build(operation, source, { dryRun: options.dryRun });
    const addition = await additionFor(operation, artifact, false);
    // Asking for a plugin that came as a requirement makes it stay when its last user goes.
    if (addition.installed && !addition.installed.automatic && !addition.damage)
      throw alreadyInstalled(addition.installed);
    if (addition.installed && !(await keepsCode(operation, addition)))
      operation.authority.requireOperation('update');
    return carryOut(operation, addition, options);
  });
}

export async function update(
  operation: Operation,
  spec: string,
  options: InstallOptions,
): Promise<Plan> {
  // A name may also look like a file, as "notes.tgz" does.
  const asBefore = operation.managed.catalog.find(spec) && operation.target(spec).record;
  if (asBefore?.origin === UNKNOWN_ORIGIN) throw new Damage(spec, 'its origin cannot be read');
  const source = asBefore ? sourceToFollow(asBefore) : parseSource(spec, process.cwd());
  if (source.kind === 'registry') operation.target(source.name);
  return operation.managed.sweeper.afterFailureOf(async () => {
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
    return carryOut(operation, await additionFor(operation, artifact, record.automatic), options);
  });
}

export async function rollback(
  operation: Operation,
  name: string,
  options: ChangeOptions,
): Promise<Plan> {
  const { record } = operation.target(name);
  if (record.previousBundle === null) {
    const message = `"${name}" has not been updated since it was installed.`;
    throw new PlugpenError('NO_PREVIOUS_VERSION', message);
  }
  const damage = await bundleDamage(operation.managed.database, record.previousBundle);
  if (damage)
    throw new PlugpenError(
      'NO_PREVIOUS_VERSION',
      `The earlier version of "${name}" is damaged: ${damage}.`,
    );
  const artifact = await storedArtifact(operation, record.previousBundle);
  const addition = await additionFor(operation, artifact, record.automatic);
  return carryOut(operation, { ...addition, rollback: true }, { ...options, requirements: false });
}

function renamed({ name }: PluginRecord, found: string): PlugpenError {
  const message = `The path that "${name}" came from now holds "${found}".`;
  return new PlugpenError('MANIFEST_INVALID', message, {
    hint: `Install it as a new plugin, or name a path that holds "${name}".`,
  });
}
