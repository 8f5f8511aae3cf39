/** From a source to the additions that would install it. Nothing here changes a plugin or runs its code. */
import { isDeepStrictEqual } from 'node:util';
import type { Artifact } from '../../../registry/formats/artifact.ts';
import type { Locked } from '../../../registry/formats/holdings.ts';
import type { Source } from '../../../registry/formats/source.ts';
import type { Reach } from '../../../registry/repository/boundary.ts';
import type { BuildOptions, InMemory } from '../../../registry/tasks/build.ts';
import { hasCode, PlugpenError } from '../../../sdk/errors.ts';
import { SCRIPT_NAME } from '../../../sdk/parsing/names.ts';
import { damageOf } from '../../catalog/damage.ts';
import { denialOf } from '../../catalog/denial.ts';
import { hashOf } from '../../ground/hash.ts';
import { downloadsDir, type Options, stagingDir } from '../../ground/options/options.ts';
import { readAssets } from '../../store/assets.ts';
import { readBundleFacts, readCode, readMap } from '../../store/bundles.ts';
import { setUnswept } from '../../store/meta.ts';
import { readKept } from '../../store/spaces.ts';
import type { Authority } from '../access/authority.ts';
import type { Operation } from '../access/operation.ts';
import { type Addition, sourceOf } from './addition.ts';

const MAX_REQUIREMENTS = 50;

type How = Pick<BuildOptions, 'dryRun' | 'lock' | 'reach'>;

export async function build(operation: Operation, source: Source, how: How): Promise<Artifact> {
  const { managed, authority } = operation;
  authority.requireSource(source);
  if (source.kind === 'registry') authority.requirePlugin(source.name);
  if (!how.dryRun) await managed.database.transaction((sql) => setUnswept(sql, true));

  const reach = reachOf(authority, managed.options);
  const artifact = await buildFrom(operation, source, { reach, ...how });
  authority.requirePlugin(artifact.manifest.name);
  if (artifact.manifest.name !== SCRIPT_NAME) return artifact;
  throw new PlugpenError('MANIFEST_INVALID', `The name "${SCRIPT_NAME}" is kept for scripts.`, {
    hint: 'Give the plugin another name.',
  });
}

export function reachOf(authority: Authority, { dir }: Options): Reach {
  return { mayRead: (real) => authority.mayRead(real), dataDir: dir };
}

/** Builds under the host's policy and in its folders. It checks none of the caller's rights. */
export async function buildFrom(
  { managed: { options }, signal, onProgress }: Operation,
  source: Source | InMemory,
  how: How,
): Promise<Artifact> {
  // pacote and esbuild are slow to load, and most hosts never install anything.
  const { buildArtifact, vetArtifact } = await import('../../../registry/index.ts');
  const folders = { downloadsDir: downloadsDir(options), stagingDir: stagingDir(options) };
  const artifact = await buildArtifact(source, {
    ...how,
    ...folders,
    policy: options.policy,
    app: options.app,
    signal,
    onProgress,
  });
  return vetArtifact(artifact, { policy: options.policy, signal });
}

/** Policy may have turned against one of its packages since it was built. */
export async function storedArtifact(
  { managed, signal }: Operation,
  bundle: string,
): Promise<Artifact> {
  const { database } = managed;
  const { policy } = managed.options;
  const { manifest, origin, lock, builder } = await readBundleFacts(database, bundle);
  const denied = denialOf({ manifest, origin, lock }, policy);
  if (denied)
    throw new PlugpenError('SOURCE_DENIED', denied, { hint: 'Name another version to update to.' });
  const code = await readCode(database, bundle);
  const map = await readMap(database, bundle);
  const assets = await readAssets(database, bundle);
  const { vetArtifact } = await import('../../../registry/index.ts');
  const artifact = { manifest, origin, lock, builder, code, map, assets, warnings: [] };
  return vetArtifact(artifact, { policy, signal });
}

export async function additionFor(
  { managed }: Operation,
  artifact: Artifact,
  automatic: boolean,
): Promise<Addition> {
  const { name } = artifact.manifest;
  const kept = (await readKept(managed.database)).get(name);
  const installed = managed.catalog.find(name)?.record;
  const damage = installed && (await damageOf(managed.database, installed));
  return { artifact, installed, damage, kept, automatic };
}

/** Whether an addition would leave the plugin's code, manifest and source as they are. */
export async function keepsCode(
  { managed }: Operation,
  { artifact, installed, damage }: Addition,
): Promise<boolean> {
  if (!installed || damage || sourceOf(installed.origin) !== sourceOf(artifact.origin))
    return false;
  const stored = await readBundleFacts(managed.database, installed.bundle);
  const identity = ({ manifest, lock }: Locked): unknown =>
    JSON.parse(JSON.stringify([manifest, { ...lock, inventory: undefined }]));
  return (
    stored.hash === hashOf(artifact.code) && isDeepStrictEqual(identity(stored), identity(artifact))
  );
}

/**
 * Additions for the plugins that `root` requires and that are not installed, each after its own
 * requirements. One that the registry does not have is left out, and leaves `root` inactive.
 */
export async function missingRequirements(
  operation: Operation,
  root: Artifact,
  dryRun: boolean | undefined,
): Promise<Addition[]> {
  const additions: Addition[] = [];
  const visited = new Set([root.manifest.name]);
  const visit = async ({ manifest }: Artifact): Promise<void> => {
    for (const [name, range] of Object.entries(manifest.plugpen.requires)) {
      if (visited.has(name) || operation.managed.catalog.find(name)) continue;
      if (visited.add(name).size > MAX_REQUIREMENTS + 1) throw tooMany(root);
      const artifact = await build(operation, { kind: 'registry', name, range }, { dryRun }).catch(
        unlessMissing,
      );
      if (!artifact) continue;
      await visit(artifact);
      additions.push(await additionFor(operation, artifact, true));
    }
  };
  await visit(root);
  return additions;
}

function unlessMissing(error: unknown): undefined {
  if (!hasCode(error, 'PACKAGE_NOT_FOUND')) throw error;
}

function tooMany({ manifest }: Artifact): PlugpenError {
  const message = `"${manifest.name}" would bring in more than ${MAX_REQUIREMENTS} other plugins.`;
  return new PlugpenError('PACKAGE_TOO_LARGE', message, { hint: 'Install some of them first.' });
}
