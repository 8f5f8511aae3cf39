import {
  type BuildFailure,
  type BuildOptions,
  context,
  type Message,
  type Metafile,
  stop,
} from 'esbuild';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { buildAskedFor, type Builds } from '../../sdk/manifest/builds.ts';
import type { Artifact } from '../formats/artifact.ts';
import { ENCODING_HINT, printable } from '../formats/text.ts';
import { keyOf, type TreeNode } from '../tree/node.ts';
import { hintFor } from './hints.ts';
import { resolveSubpath } from './imports.ts';
import { type Module, Package } from './package.ts';
import { type Indirect, NAMESPACE, packagesPlugin, REQUIRE } from './plugin.ts';
import { fileName, storedMap } from './source-map.ts';
import { Staging } from './staging.ts';

const MAX_PROBLEMS_SHOWN = 5;
/** A longer file of a dependency is a bundle itself, and would use up the map. */
const MAX_MAPPED_LENGTH = 2 ** 18;
/** The lines that `wrap` puts before the code. */
const WRAPPER_LINES = 3;

type Bundle = Pick<Artifact, 'code' | 'map'>;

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
  const entry = entryOf(
    Package.fromTree(root, (pkg) => buildAskedFor(builds, pkg.json.name ?? '')),
  );
  const staging = await Staging.create(stagingDir);
  const indirect: Indirect = { patterns: new Map() };
  const attempt = (): Promise<Bundle> =>
    // Only an ES module can await at its top level, but that format forbids sloppy CommonJS.
    build('iife', entry, staging, indirect, signal).catch((error: unknown) => {
      if (!problemsIn(error).some(({ text }) => text.startsWith('Top-level await'))) throw error;
      return build('esm', entry, staging, indirect, signal);
    });
  try {
    const whole = await attempt().catch((error: unknown) => {
      const failure = explain(error, keyOf(root), staging);
      const isFinal = failure.code !== 'BUILD_FAILED' || failure.hint === ENCODING_HINT;
      if (indirect.patterns.size === 0 || problemsIn(error).length === 0 || isFinal) throw error;
      return failure.message;
    });
    const isTooLarge = typeof whole !== 'string' && Buffer.byteLength(whole.code) > maxBytes;
    if (typeof whole !== 'string' && !(isTooLarge && indirect.patterns.size > 0)) return whole;
    // What is loaded indirectly may never be needed, so it must not cost the install.
    const cause =
      typeof whole === 'string' ? whole : 'The bundle would pass installLimits.bundleMb';
    indirect.obstacle = `What createRequire or a UMD factory loads was left out. ${cause}`;
    const rest = await attempt();
    warn(indirect.obstacle);
    return rest;
  } catch (error) {
    signal.throwIfAborted();
    // esbuild stays broken after its process has died, unless it is told to start anew.
    if (/^The service (?:was stopped|is no longer running)/.test(messageOf(error))) await stop();
    throw explain(error, keyOf(root), staging);
  } finally {
    await staging.remove();
  }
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
  entry: Module,
  staging: Staging,
  indirect: Indirect,
  signal: AbortSignal,
  maxMapped = MAX_MAPPED_LENGTH,
): Promise<Bundle> {
  // With this given, and no map comments left, esbuild follows no path that a package names.
  const tsconfigRaw = { compilerOptions: entry.pkg.tsconfig.emit };
  const options = { ...OPTIONS, format, tsconfigRaw, absWorkingDir: staging.dir };
  const builder = await context({
    ...options,
    outfile: 'bundle.js',
    sourcemap: 'external',
    sourcesContent: false,
    plugins: [packagesPlugin(entry, staging, options, maxMapped, indirect)],
  });
  const cancel = (): void => void builder.cancel();
  signal.addEventListener('abort', cancel);
  try {
    signal.throwIfAborted();
    const { outputFiles, metafile } = await builder.rebuild();
    const output = (ending: string): string =>
      outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
    const map = storedMap(output('.map'), WRAPPER_LINES);
    // The plugin's own files matter most, and may fit without those of its dependencies.
    if (!map && maxMapped > 0) return await build(format, entry, staging, indirect, signal, 0);
    return { code: wrap(output('.js'), format === 'esm', isStrict(metafile)), map };
  } finally {
    signal.removeEventListener('abort', cancel);
    await builder.dispose();
  }
}

/** The inner function keeps the bundle's top-level names apart from the wrapper's. */
function wrap(code: string, awaits: boolean, strict: boolean): string {
  return [
    `(function (require) {${strict ? ' "use strict";' : ''}`,
    `var ${REQUIRE} = require, ${NAMESPACE};`,
    awaits ? 'return (async function () {' : '(function () {',
    code,
    awaits ? `})().then(() => ${NAMESPACE});` : `})(); return ${NAMESPACE};`,
    '})',
  ].join('\n');
}

/** A script with neither imports nor exports has no format, and counts as CommonJS. */
function isStrict({ inputs }: Metafile): boolean {
  const isGeneratedOrData =
    /^(?:supplied|empty|missing|module):| with \{|\.(?:json|txt|md|html|css|svg)$/;
  return Object.entries(inputs).every(
    ([name, { format }]) => format === 'esm' || isGeneratedOrData.test(name),
  );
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
