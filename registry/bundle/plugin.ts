import { join, posix, relative, sep } from 'node:path';
import type {
  BuildOptions,
  OnLoadArgs,
  OnLoadResult,
  OnResolveArgs,
  OnResolveResult,
  Plugin,
} from 'esbuild';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Build } from '../../sdk/manifest/builds.ts';
import { printable } from '../formats/text.ts';
import { canBeWatched, isAddon, watcherOf } from './addons.ts';
import { scriptOf } from './browser.ts';
import { hints } from './hints.ts';
import type { ImportGraph } from './import-graph.ts';
import { leavesPackage, resolveImport, type Unresolved } from './imports.ts';
import { indirectLoads } from './indirect.ts';
import { ownModuleOf } from './own-require.ts';
import type { Module } from './package.ts';
import {
  computedImports,
  mayComputeImports,
  nowhere,
  type Probe,
  unguardedImports,
} from './probes.ts';
import { withResolvedPaths } from './require-resolve.ts';
import { leftUnmapped, withoutMapComments } from './source-map.ts';
import { checkEncoding, loaderOf, sourceOf } from './sources.ts';
import type { Staging } from './staging.ts';
import { wasmModule } from './wasm.ts';

/** The names by which generated modules reach the function that wraps the bundle. */
export const REQUIRE = '__plugpen_require';
export const NAMESPACE = '__plugpen_namespace';

/** esbuild takes a module's format from its ending, in any namespace. */
const AS_COMMONJS = '.cjs';

/** Modules that Plugpen writes, by esbuild namespace. Each gets its path as a string literal. */
const GENERATED = new Map<string, (path: string) => string>([
  // A generated entry keeps the real one's "use strict" from applying to the whole bundle.
  ['entry', () => `import * as plugin from "plugin"; ${NAMESPACE} = plugin;`],
  ['supplied', (name) => `module.exports = ${REQUIRE}(${name});`],
  ['empty', () => 'module.exports = {};'],
  [
    'missing',
    (name) =>
      `module.exports = {}; throw Object.assign(new Error("Cannot find module '" + ${name} + "'"),
        { code: "MODULE_NOT_FOUND" });`,
  ],
]);

/** What a build learns of indirect loads, for itself and for the next attempt. */
export interface Indirect {
  /** What each file loads, by its place in staging. */
  patterns: Map<string, string[]>;
  /** Why none of it is bundled. */
  obstacle?: string;
}

/** What the runs of esbuild share, for one choice of builds. */
export interface Job {
  entry: Module;
  /** The build that `process` answers for at run time. */
  pluginBuild: Build;
  staging: Staging;
  indirect: Indirect;
  /** Of the latest run. */
  graph: ImportGraph;
}

/**
 * Answers every import and every load from memory. Each callback gives a result or throws, as one
 * that returned nothing would send esbuild to the disk. A dependency's file is in the source map
 * if it is no longer than `maxMapped`.
 */
export function packagesPlugin(
  { entry, pluginBuild, staging, indirect, graph }: Job,
  options: BuildOptions,
  maxMapped: number,
): Plugin {
  const unguarded = new Map<string, Promise<Set<string>>>();
  return {
    name: 'plugpen',
    setup(build) {
      build.onStart(() => graph.clear());
      build.onResolve({ filter: /^/ }, resolve);
      build.onLoad({ filter: /^/ }, load);
    },
  };

  async function resolve(args: OnResolveArgs): Promise<OnResolveResult> {
    const { kind, path: specifier } = args;
    const importer = args.namespace === 'module' ? ownerOf(args.importer) : args.importer;
    if (kind === 'entry-point') return { namespace: 'entry', path: 'plugin' };
    if (args.namespace === 'entry') return { path: staging.pathOf(entry) };
    if (args.namespace === 'addon') return { path: join(staging.dir, importer) };
    if (kind === 'require-resolve') return { path: specifier, external: true };
    const from = moduleAt(importer);
    const style = kind === 'require-call' ? 'require' : 'import';
    const found = resolveImport(from, specifier, style);
    graph.imports.push({ from, specifier, style, found, isStatement: kind === 'import-statement' });
    if (
      found.kind === 'supplied' &&
      found.name === 'node:module' &&
      indirect.patterns.has(importer)
    ) {
      return { namespace: 'module', path: inStaging(importer) + AS_COMMONJS };
    }
    if (found.kind === 'supplied') return { namespace: 'supplied', path: found.name };
    if (found.kind === 'empty') return { namespace: 'empty', path: `${from.pkg.key}/${specifier}` };
    if (found.kind === 'file') {
      if (found.pkg !== from.pkg && isAddon(found.pkg) && canBeWatched(found)) {
        return { namespace: 'addon', path: inStaging(staging.pathOf(found)) };
      }
      const pure = found.pkg !== entry.pkg && found.pkg.json.sideEffects === false;
      return { path: staging.pathOf(found), sideEffects: !pure };
    }
    if (kind !== 'import-statement' && (found.optional || (await isGuarded(args)))) {
      return { namespace: 'missing', path: specifier };
    }
    throw noted(from, refusal(from, specifier, found));
  }

  function noted(module: Module, fault: PlugpenError): PlugpenError {
    graph.faults.push({ module, reason: fault.message });
    return fault;
  }

  async function isGuarded({ importer, path: specifier }: OnResolveArgs): Promise<boolean> {
    const specifiers = unguarded.get(importer) ?? unguardedImports(probeOf(importer));
    unguarded.set(importer, specifiers);
    return !(await specifiers).has(specifier);
  }

  async function load({ namespace, path, with: attributes }: OnLoadArgs): Promise<OnLoadResult> {
    const generate = GENERATED.get(namespace);
    if (generate) return { contents: generate(JSON.stringify(path)) };
    if (namespace === 'addon') return { contents: watcherOf(moduleAt(join(staging.dir, path))) };
    if (namespace === 'module') {
      const location = ownerOf(path);
      const patterns = indirect.patterns.get(location) ?? [];
      return { contents: ownModuleOf(moduleAt(location), patterns, REQUIRE, indirect.obstacle) };
    }
    const module = moduleAt(path);
    const { pkg, file } = module;
    if (attributes['type'] === 'bytes') return { contents: pkg.files.get(file), loader: 'binary' };
    if (file.endsWith('.wasm') && attributes['type'] === undefined) {
      return {
        contents: wasmModule(pkg.files.get(file) ?? new Uint8Array(), `./${posix.basename(file)}`),
      };
    }
    const loader = attributes['type'] === 'text' ? 'text' : loaderOf(file);
    if (!loader) {
      const fault = new PlugpenError(
        'BUILD_FAILED',
        `${nameOf(module)} is imported, but is not code`,
        {
          hint: pkg.outer
            ? `If the plugin imports it, add with { type: 'text' } or with { type: 'bytes' }. Otherwise use another package.`
            : "Import it with { type: 'text' } or with { type: 'bytes' }.",
        },
      );
      throw noted(module, fault);
    }
    await checkEncoding(module, loader);
    if (loader === 'text' || loader === 'json') return { contents: sourceOf(module), loader };
    const original = probeOf(path);
    const prepared = loader === 'js' ? await scriptOf(module, pluginBuild) : original.contents;
    const { script, patterns: loaded } = await indirectLoads(
      withResolvedPaths(module, prepared),
      loader,
    );
    if (loaded.length > 0) indirect.patterns.set(path, loaded);
    // A script that was rewritten no longer has the lines of its file.
    const mapped = prepared === original.contents && (!pkg.outer || script.length <= maxMapped);
    const contents = mapped ? withoutMapComments(script) : leftUnmapped(withoutMapComments(script));
    const probe = { ...original, contents: script };
    const patterns = mayComputeImports(script) ? await computedImports(probe) : [];
    if (patterns.length === 0) return { contents, loader, resolveDir: await nowhere(probe) };
    // The module gets its place in staging only once all of its patterns are known to stay there.
    for (const folder of new Set(patterns.map((pattern) => folderOf(pattern, module)))) {
      await staging.expose({ pkg, file: folder });
    }
    return { contents, loader };
  }

  function inStaging(location: string): string {
    return relative(staging.dir, location).replaceAll(sep, '/');
  }

  /** The file whose own `node:module` has this path. */
  function ownerOf(path: string): string {
    return join(staging.dir, path.slice(0, -AS_COMMONJS.length));
  }

  function probeOf(location: string): Probe {
    const module = moduleAt(location);
    const loader = loaderOf(module.file) ?? 'js';
    return { name: nameOf(module), location, contents: sourceOf(module), loader, options };
  }

  /** The boundary: computed imports skip `resolve`, but nothing skips this. */
  function moduleAt(path: string): Module {
    const module = staging.moduleAt(path);
    if (!module) throw outside();
    return module;
  }
}

/** The folder, relative to the package, in which esbuild starts to look for a pattern. */
function folderOf(pattern: string, from: Module): string {
  const [fixed = ''] = pattern.split('*');
  const folder = posix.join(posix.dirname(from.file), fixed.slice(0, fixed.lastIndexOf('/')));
  // A backslash is an escape in the quoted pattern, or a separator on Windows.
  if (!leavesPackage(folder) && !pattern.includes('\\')) return folder;
  throw refusal(from, pattern, {
    kind: 'unresolved',
    reason: 'is outside its package',
    hint: hints.outside,
  });
}

function refusal(from: Module, specifier: string, { reason, hint }: Unresolved): PlugpenError {
  const message = `${nameOf(from)} imports "${printable(specifier)}", which ${reason}`;
  // The plugin's author cannot mend a path in a dependency's own code.
  const isPathFault = Object.values<string | undefined>(hints).includes(hint);
  const advice = from.pkg.outer && isPathFault ? hints.dependency : hint;
  return new PlugpenError('BUILD_FAILED', message, { hint: advice && printable(advice) });
}

function outside(): PlugpenError {
  return new PlugpenError('BUILD_FAILED', 'An import with a computed path leaves its package', {
    hint: hints.outside,
  });
}

function nameOf({ pkg, file }: Module): string {
  return printable(pkg.outer ? `${pkg.key}/${file}` : file);
}
