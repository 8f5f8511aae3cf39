import { version as esbuildVersion } from 'esbuild';
import { MB } from '../../sdk/limits.ts';
import { parseManifest } from '../../sdk/manifest/manifest.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { bundle } from '../bundle/bundle.ts';
import { warnOfUnreadBases } from '../bundle/tsconfig.ts';
import { assetsIn, assetWarnings, hashOfAssets } from '../contents/assets.ts';
import { checkBundled } from '../contents/bundled.ts';
import type { PackageFiles } from '../contents/files.ts';
import { type LocalContents, readLocal } from '../contents/local.ts';
import { readPublished } from '../contents/published.ts';
import { runSession } from '../fetch/session.ts';
import type { Artifact, Lock, Origin, Progress } from '../formats/artifact.ts';
import { integrityOf } from '../formats/integrity.ts';
import { decodePackageJson, dependencyFieldsSchema } from '../formats/package-json.ts';
import type { Source } from '../formats/source.ts';
import { printable } from '../formats/text.ts';
import { version as ownVersion } from '../own-files.ts';
import type { SourcePolicy } from '../policy/policy.ts';
import { denial } from '../policy/rules.ts';
import type { Reach } from '../repository/boundary.ts';
import { explainLeftOut } from '../repository/project.ts';
import type { Application } from '../tree/context.ts';
import { inventoryOf } from '../tree/inventory.ts';
import { LockedTree } from '../tree/locked.ts';
import { keyOf, lockOf } from '../tree/node.ts';
import { type BuildContext, treeOf } from '../tree/tree.ts';

const BUILDER = `plugpen ${ownVersion}, esbuild ${esbuildVersion}`;
const MAX_WARNINGS = 100;

/** A package that lies nowhere, such as a script's. */
export interface InMemory {
  kind: 'files';
  files: PackageFiles;
}

export interface BuildOptions {
  policy: SourcePolicy;
  /** The download cache. It is written to only when the build succeeds. */
  downloadsDir: string;
  /** The build makes its own folder under this one, and removes it. */
  stagingDir: string;
  /** Builds exactly this tree. The lock is not trusted: policy still applies to each package. */
  lock?: Lock | undefined;
  /** A peer of this name is checked, and not fetched. */
  app?: Application | undefined;
  /** What a workspace may read in its repository. Without it, nothing. */
  reach?: Reach | undefined;
  /** Writes nothing to the download cache. */
  dryRun?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** Fetches, verifies and bundles a plugin with its dependencies. None of their code runs. */
export function buildArtifact(source: Source | InMemory, options: BuildOptions): Promise<Artifact> {
  const { policy, downloadsDir, stagingDir, onProgress = (): void => undefined } = options;
  const limits = policy.installLimits;
  return runSession({ policy, limits, downloadsDir, signal: options.signal }, async (session) => {
    const { client, budget, signal } = session;
    const locked = options.lock && new LockedTree(options.lock);
    const context = { ...session, policy, locked, app: options.app, onProgress };

    const { files, origin, project, ...hash } = await readPlugin(source, context, options);
    const json = decodePackageJson(files.get('package.json'), 'MANIFEST_INVALID', 'package.json');
    const manifest = parseManifest(json);
    const { name, version } = manifest;
    const subject = keyOf(manifest);
    const denied = denial(manifest, policy);
    if (denied) throw denied;
    checkBundled(files, subject, policy);
    const folder = manifest.plugpen.assets;
    const assets = folder === undefined ? undefined : assetsIn(files, folder, subject);
    for (const warning of assetWarnings(assets)) session.warnings.add(warning);
    const fields = parseOrThrow(dependencyFieldsSchema, json, 'MANIFEST_INVALID', 'package.json');
    const isPublished = origin.kind === 'registry';
    const root = await treeOf({ name, version, files, fields, json, isPublished }, context);
    const inventory = inventoryOf(root);
    signal.throwIfAborted();

    onProgress({ step: 'bundle', subject });
    warnOfUnreadBases(files, session.warnings);
    const { code, map } = await bundle(root, stagingDir, signal, {
      builds: manifest.plugpen.builds,
      maxBytes: limits.bundleMb * MB,
      warn: (text) => session.warnings.add(text),
    }).catch((error: unknown) => explainLeftOut(error, project));
    budget.spend('bundleMb', Buffer.byteLength(code) / MB, subject);
    if (!options.dryRun) await client.saveDownloads();
    const lock = {
      ...hash,
      manifest: integrityOf(Buffer.from(JSON.stringify(json)), 'sha256'),
      ...(assets && { assets: hashOfAssets(assets) }),
      ...lockOf(root),
      inventory,
    };
    const warnings = [...session.warnings].toSorted();
    if (warnings.length > MAX_WARNINGS)
      warnings.push(`There are ${warnings.splice(MAX_WARNINGS).length} more warnings.`);
    const outside = project && [...project.outside].map(printable).sort();
    return { manifest, origin, lock, builder: BUILDER, code, map, assets, warnings, outside };
  });
}

async function readPlugin(
  source: Source | InMemory,
  context: BuildContext,
  { reach, app }: BuildOptions,
): Promise<LocalContents & { origin: Origin; integrity?: string }> {
  if (source.kind === 'files') return { files: source.files, origin: { kind: 'path', path: '' } };
  if (source.kind === 'path') {
    const subject = printable(source.path);
    context.onProgress({ step: 'resolve', subject });
    const contents = await readLocal(source.path, {
      ...context,
      subject,
      reach,
      application: app?.name,
    });
    return { ...contents, origin: source };
  }
  const { name, range } = source;
  context.onProgress({ step: 'resolve', subject: `${name}@${range}` });
  const release = await context.client.release(name, range);
  const origin: Origin = { kind: 'registry', registry: release.registry, range };
  const { files, integrity } = await readPublished(release, context);
  context.locked?.checkPluginHash(keyOf(release), integrity);
  return { files, integrity, origin };
}
