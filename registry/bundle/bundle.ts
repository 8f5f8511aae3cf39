import { type BuildFailure, type BuildOptions, context, type Message, stop } from 'esbuild';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { buildAskedFor, type Builds } from '../../sdk/manifest/builds.ts';
import { ENCODING_HINT, printable } from '../formats/text.ts';
import { keyOf, type TreeNode } from '../tree/node.ts';
import { BuildChoice } from './builds/choice.ts';
import { hintFor } from './hints.ts';
import { ImportGraph } from './import-graph.ts';
import { resolveSubpath } from './imports.ts';
import type { Module, Package } from './package.ts';
import { type Indirect, type Job, packagesPlugin } from './plugin.ts';
import { fileName } from './source-map.ts';
import { Staging } from './staging.ts';
import { type Bundle, wrap } from './wrap.ts';

const MAX_PROBLEMS_SHOWN = 5;
/** A longer file of a dependency is a bundle itself, and would use up the map. */
const MAX_MAPPED_LENGTH = 2 ** 18;

interface BundleOptions {
  builds: Builds | undefined;
  maxBytes: number;
  warn(text: string): void;
}

const OPTIONS = {
  entryPoints: ['plugin'],
  bundle: true,
  write: false,
  metafile: true,
  platform: 'neutral',
  target: 'node24',
  // A classic script has neither.
  supported: { 'import-meta': false, 'dynamic-import': false },
  keepNames: true,
  define: {
    'process.env.NODE_ENV': '"production"',
    'import.meta.url': '"file:///index.js"',
    __filename: '"/index.js"',
    __dirname: '"/"',
  },
  logLevel: 'silent',
} satisfies BuildOptions;

/** Bundles a resolved tree into the script that `Artifact.code` describes. */
export async function bundle(
  root: TreeNode,
  stagingDir: string,
  signal: AbortSignal,
  { builds, maxBytes, warn }: BundleOptions,
): Promise<Bundle> {
  const choice = new BuildChoice(root, builds);
  const pluginBuild = buildAskedFor(builds, '*') ?? 'browser';
  const staging = await Staging.create(stagingDir);
  try {
    for (;;) {
      const entry = entryOf(choice.packages());
      const indirect: Indirect = { patterns: new Map() };
      const graph = new ImportGraph();
      const job = { entry, pluginBuild, staging, indirect, graph };
      const outcome = await buildWhatFits(job, keyOf(root), maxBytes, signal).then(
        (result) => ({ result }),
        (error: unknown) => ({ error }),
      );
      signal.throwIfAborted();
      if (choice.revise(graph)) continue;
      if ('error' in outcome) throw outcome.error;
      if (indirect.obstacle) warn(indirect.obstacle);
      for (const warning of choice.warnings(graph)) warn(warning);
      return outcome.result;
    }
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof PlugpenError) throw error;
    // esbuild stays broken after its process has died, unless it is told to start anew.
    if (/^The service (?:was stopped|is no longer running)/.test(messageOf(error))) await stop();
    throw explain(error, keyOf(root), staging);
  } finally {
    await staging.remove();
  }
}

/** What is loaded indirectly may never be needed, so it must not cost the install. */
async function buildWhatFits(
  job: Job,
  subject: string,
  maxBytes: number,
  signal: AbortSignal,
): Promise<Bundle> {
  const { indirect, staging } = job;
  const attempt = (): Promise<Bundle> =>
    // Only an ES module can await at its top level, but that format forbids sloppy CommonJS.
    build('iife', job, signal).catch((error: unknown) => {
      if (!problemsIn(error).some(({ text }) => text.startsWith('Top-level await'))) throw error;
      return build('esm', job, signal);
    });
  const whole = await attempt().catch((error: unknown) => {
    const failure = explain(error, subject, staging);
    const isFinal = failure.code !== 'BUILD_FAILED' || failure.hint === ENCODING_HINT;
    if (indirect.patterns.size === 0 || problemsIn(error).length === 0 || isFinal) throw error;
    return failure.message;
  });
  const isTooLarge = typeof whole !== 'string' && Buffer.byteLength(whole.code) > maxBytes;
  if (typeof whole !== 'string' && !(isTooLarge && indirect.patterns.size > 0)) return whole;
  const cause = typeof whole === 'string' ? whole : 'The bundle would pass installLimits.bundleMb';
  indirect.obstacle = `What createRequire or a UMD factory loads was left out. ${cause}`;
  return attempt();
}

function entryOf(plugin: Package): Module {
  const found = resolveSubpath(plugin, '.', 'import');
  if (found.kind === 'file') return found;
  const named = plugin.json.exports ? 'The entry in "exports"' : (plugin.json.main ?? 'index.js');
  const reason = found.kind === 'unresolved' ? found.reason : 'is turned off by "browser"';
  throw new PlugpenError('BUILD_FAILED', `${printable(named)} ${reason}`, {
    hint: 'Point "main" or "exports" in package.json at a JavaScript or TypeScript file. If a build step makes it, run that first.',
  });
}

async function build(
  format: 'iife' | 'esm',
  job: Job,
  signal: AbortSignal,
  maxMapped = MAX_MAPPED_LENGTH,
): Promise<Bundle> {
  const { entry, staging } = job;
  // With this given, and no map comments left, esbuild follows no path that a package names.
  const tsconfigRaw = { compilerOptions: entry.pkg.tsconfig.emit };
  const options = { ...OPTIONS, format, tsconfigRaw, absWorkingDir: staging.dir };
  const builder = await context({
    ...options,
    outfile: 'bundle.js',
    sourcemap: 'external',
    sourcesContent: false,
    plugins: [packagesPlugin(job, options, maxMapped)],
  });
  const cancel = (): void => void builder.cancel();
  signal.addEventListener('abort', cancel);
  try {
    signal.throwIfAborted();
    const { outputFiles, metafile } = await builder.rebuild();
    const output = (ending: string): string =>
      outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
    const written = { code: output('.js'), map: output('.map') };
    const wrapped = await wrap(written, format === 'esm', metafile);
    // The plugin's own files matter most, and may fit without those of its dependencies.
    return !wrapped.map && maxMapped > 0 ? await build(format, job, signal, 0) : wrapped;
  } finally {
    signal.removeEventListener('abort', cancel);
    await builder.dispose();
  }
}

function problemsIn(error: unknown): Message[] {
  return (error as Partial<BuildFailure> | undefined)?.errors ?? [];
}

/** Keeps esbuild's quotes of source lines, and the staging path, out of the error. */
function explain(error: unknown, subject: string, staging: Staging): PlugpenError {
  const problems = problemsIn(error);
  const ours = problems.flatMap(({ detail }) => (detail instanceof PlugpenError ? [detail] : []));
  const diskFault = ours.find(({ code }) => code === 'STORE_FAILED');
  if (diskFault) return diskFault;
  const lines = ours.length > 0 ? ours.map(messageOf) : problems.map(describe);
  const shown = [...new Set(lines)].slice(0, MAX_PROBLEMS_SHOWN).join('; ') || messageOf(error);
  const message = `Could not bundle ${subject}: ${shown.replaceAll(staging.dir, '')}`;
  return new PlugpenError('BUILD_FAILED', message, { hint: ours[0]?.hint ?? hintFor(problems[0]) });
}

function describe({ text, location }: Message): string {
  if (!location) return printable(text);
  if (location.file.startsWith('../')) return 'An import leaves its package';
  const file = fileName(location.file);
  return printable(`${file}:${location.line}:${location.column + 1}: ${text}`);
}
