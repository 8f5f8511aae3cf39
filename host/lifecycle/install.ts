import path from 'node:path';
import type { Artifact, Progress } from '../../registry/artifact.ts';
import { parseSource } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { confinementOf, downloadsDir } from '../options.ts';
import type { Parts } from '../parts.ts';
import type { Authority } from '../policy/callers.ts';
import { insertPlugin, readRecord } from '../store/plugins.ts';
import { createSpace } from '../store/spaces.ts';
import { type Approve, type Plan, planFor, requireApproval } from './plan.ts';
import { sweep } from './sweep.ts';
import { withTrial } from './trial.ts';

export interface InstallOptions {
  /** Sees the plan before any plugin code runs. Required if the plan has a grant that is new. */
  approve?: Approve | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
  signal?: AbortSignal | undefined;
}

export async function install(
  parts: Parts,
  authority: Authority,
  spec: string,
  options: InstallOptions,
): Promise<Plan> {
  const source = parseSource(spec, process.cwd());
  authority.requireSource(source);
  if (source.kind === 'registry') await requireAbsent(parts, source.name);

  // pacote and esbuild are slow to load, and most hosts never install anything.
  const { buildArtifact } = await import('../../registry/index.ts');
  const artifact = await buildArtifact(source, {
    policy: parts.options.policy,
    downloadsDir: downloadsDir(parts.options),
    stagingDir: path.join(parts.options.dir, 'staging'),
    signal: AbortSignal.any([parts.work.closing, ...(options.signal ? [options.signal] : [])]),
    onProgress: options.onProgress,
  });
  const { name, version } = artifact.manifest;
  try {
    await requireAbsent(parts, name);
    await requireApproval(planFor(artifact), options.approve);
    options.onProgress?.({ step: 'check', subject: `${name}@${version}` });
    await parts.store.database.exclusive(async () => {
      await requireAbsent(parts, name);
      await parts.catalog.change(name, () => checkAndCommit(parts, artifact));
    });
  } catch (error) {
    // If this fails too, the next sweep finds the same leftovers.
    await parts.store.database.exclusive(() => sweep(parts)).catch(() => {});
    throw error;
  }
  return planFor(artifact);
}

async function checkAndCommit(
  { options, store, supervisor }: Parts,
  artifact: Artifact,
): Promise<void> {
  const { manifest, code } = artifact;
  const { database } = store;
  const space = await database.transaction((sql) => createSpace(sql, manifest.name));
  const program = {
    ...confinementOf(options, manifest.name),
    manifest,
    space,
    readCode: async () => code,
  };
  await withTrial(supervisor, program, async (trial) => {
    trial.checkExports();
    await trial.run('install');
  });
  await store.writes.flush();
  await database.transaction((sql) => insertPlugin(sql, artifact, space));
}

async function requireAbsent({ store }: Parts, name: string): Promise<void> {
  const record = await readRecord(store.database, name);
  if (!record) return;
  throw new PlugpenError(
    'ALREADY_INSTALLED',
    `${name}@${record.manifest.version} is already installed.`,
  );
}
