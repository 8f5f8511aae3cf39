import { parseManifest } from '../sdk/manifest.ts';
import { parseOrThrow } from '../sdk/parse.ts';
import type { Artifact, Origin, Progress } from './artifact.ts';
import { Budget, MB } from './budget.ts';
import { bundle } from './bundle/bundle.ts';
import type { PackageFiles } from './contents/files.ts';
import { readLocal } from './contents/local.ts';
import { readPublished } from './contents/published.ts';
import { RegistryClient } from './fetch/client.ts';
import { decodePackageJson, dependencyFieldsSchema } from './package-json.ts';
import type { SourcePolicy } from './policy.ts';
import type { Source } from './source.ts';
import { runTask } from './task.ts';
import { printable } from './text.ts';
import { edgesOf } from './tree/edges.ts';
import { keyOf, lockOf, type TreeNode } from './tree/node.ts';
import { resolveTree, type TreeContext } from './tree/resolve.ts';

export interface BuildOptions {
  policy: SourcePolicy;
  /** The download cache. It is written to only when the build succeeds. */
  downloadsDir: string;
  /** The build makes its own folder under this one, and removes it. */
  stagingDir: string;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** Fetches, verifies and bundles a plugin with its dependencies. None of their code runs. */
export function buildArtifact(source: Source, options: BuildOptions): Promise<Artifact> {
  const { policy, downloadsDir, stagingDir, onProgress = (): void => undefined } = options;
  const { timeoutMs, ...limits } = policy.installLimits;
  return runTask({ signal: options.signal, timeoutMs }, async ({ signal, fail }) => {
    const budget = new Budget(limits);
    const client = new RegistryClient({ policy, budget, signal, downloadsDir });
    const context = { client, budget, signal, fail, onProgress };

    const { files, origin, ...hash } = await readPlugin(source, context);
    const json = decodePackageJson(files.get('package.json'), 'MANIFEST_INVALID', 'package.json');
    const manifest = parseManifest(json);
    const { name, version } = manifest;
    const subject = keyOf(manifest);
    const fields = parseOrThrow(dependencyFieldsSchema, json, 'MANIFEST_INVALID', 'package.json');
    // A folder is read without its node_modules, so what it would bundle has to be fetched.
    if (![...files.keys()].some((file) => file.startsWith('node_modules/'))) {
      fields.bundleDependencies = false;
    }
    const edges = edgesOf(fields, subject);
    const root: TreeNode = { name, version, files, edges, links: new Map() };
    await resolveTree(root, context);
    signal.throwIfAborted();

    onProgress({ step: 'bundle', subject });
    const code = await bundle(root, stagingDir, signal);
    budget.spend('bundleMb', Buffer.byteLength(code) / MB, subject);
    await client.saveDownloads();
    return { manifest, origin, lock: { ...hash, ...lockOf(root) }, code };
  });
}

async function readPlugin(
  source: Source,
  context: TreeContext,
): Promise<{ files: PackageFiles; origin: Origin; integrity?: string }> {
  if (source.kind === 'path') {
    const subject = printable(source.path);
    context.onProgress({ step: 'resolve', subject });
    return { files: await readLocal(source.path, { ...context, subject }), origin: source };
  }
  const { name, range } = source;
  context.onProgress({ step: 'resolve', subject: `${name}@${range}` });
  const release = await context.client.release(name, range);
  const origin: Origin = { kind: 'registry', registry: release.registry, range };
  return { ...(await readPublished(release, context)), origin };
}
