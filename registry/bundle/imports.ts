import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import { HOST_PACKAGE } from '../tree/edges.ts';
import { ADDON_HINT, isAddon } from './addons.ts';
import { browserFieldOf } from './browser.ts';
import { hints } from './hints.ts';
import type { Module, Package } from './package.ts';
import { replacementOf } from './replaced.ts';
import { matchExports, matchKey, matchSubpath } from './subpaths.ts';

/** Packages whose only job is to find and load a compiled addon. */
const ADDON_LOADERS = new Set([
  'bindings',
  'node-gyp-build',
  'node-gyp-build-optional-packages',
  'node-pre-gyp',
  '@mapbox/node-pre-gyp',
]);

export type ImportStyle = 'import' | 'require';

/** `reason` ends the sentence "x imports y, which ...". */
export interface Unresolved {
  kind: 'unresolved';
  reason: string;
  hint?: string;
  /** The importer declared that it can do without. */
  optional?: boolean;
}

export type Resolution =
  ({ kind: 'file' } & Module) | { kind: 'supplied'; name: string } | { kind: 'empty' } | Unresolved;

const ADDON: Unresolved = {
  kind: 'unresolved',
  reason: 'needs a native addon, and those cannot run in the sandbox',
  hint: ADDON_HINT,
};

/** What an import means. Only the packages in memory are searched, never the disk. */
export function resolveImport(from: Module, specifier: string, style: ImportStyle): Resolution {
  const found = search(from, specifier, style);
  // What an addon lacks is its binary, which no declared dependency would mend.
  const lacksBinary = found.kind === 'unresolved' && found !== ADDON && isAddon(from.pkg);
  return lacksBinary
    ? { ...found, reason: `${found.reason}. That package ${ADDON.reason}`, hint: ADDON_HINT }
    : found;
}

function search({ pkg, file }: Module, specifier: string, style: ImportStyle): Resolution {
  // No map of any package has a say in these.
  if (specifier.split('/')[0] === HOST_PACKAGE) return resolveBare(pkg, specifier, style);
  if (isRelative(specifier)) return resolveFile(pkg, posix.join(posix.dirname(file), specifier));
  if (specifier.startsWith('#')) {
    const { dir, json } = pkg.scopeOf(file, (scope) => scope.imports);
    const target = firstMatch(pkg, style, (it) => matchSubpath(json.imports, specifier, it));
    const unmapped = unresolved('is not in the "imports" of its package.json', hints.unmapped);
    if (!target) return resolveByTsconfig(pkg, specifier) ?? unmapped;
    if (isRelative(target)) return resolveFile(pkg, posix.join(dir, target));
    return resolveBare(pkg, target, style);
  }
  const replacement = browserMapOf(pkg).get(specifier);
  if (replacement === false) return { kind: 'empty' };
  if (typeof replacement === 'string') {
    if (isRelative(replacement)) return resolveFile(pkg, posix.normalize(replacement));
    if (!isBuiltin(specifier)) return resolveBare(pkg, replacement, style);
  }
  return resolveByTsconfig(pkg, specifier) ?? resolveBare(pkg, specifier, style);
}

/** The file that `paths` or `baseUrl` gives a name, if it is in the package. */
function resolveByTsconfig(pkg: Package, specifier: string): Resolution | undefined {
  if (isBuiltin(specifier) || /^(?:node:|\/)/.test(specifier)) return undefined;
  const { baseUrl, paths: { dir = '.', patterns = {} } = {} } = pkg.tsconfig;
  const match = matchKey(patterns, specifier);
  const targets = match ? (patterns[match.pattern] ?? []).map(match.fill) : [];
  if (baseUrl !== undefined) targets.push(specifier);
  return targets
    .map((target) => resolveFile(pkg, posix.join(baseUrl ?? dir, target)))
    .find((found) => found.kind === 'file' && !/\.d\.[cm]?ts$/.test(found.file));
}

/** What a package offers at a subpath such as "." or "./feature". */
export function resolveSubpath(pkg: Package, subpath: string, style: ImportStyle): Resolution {
  const { exports } = pkg.json;
  if (exports === undefined || exports === null) return resolveFile(pkg, posix.normalize(subpath));
  const target = firstMatch(pkg, style, (conditions) => matchExports(exports, subpath, conditions));
  if (!target) return unresolved(`is not in the "exports" of ${pkg.key}`, hints.unexported);
  return resolveFile(pkg, posix.normalize(target));
}

function resolveBare(from: Package, specifier: string, style: ImportStyle): Resolution {
  if (specifier === `${HOST_PACKAGE}/sdk` || specifier.startsWith('node:')) {
    return { kind: 'supplied', name: specifier };
  }
  if (isBuiltin(specifier)) return { kind: 'supplied', name: `node:${specifier}` };
  if (/^(?:[/\\]|[a-z][a-z\d+.-]*:)/i.test(specifier))
    return unresolved('is outside its package', hints.outside);
  const parts = specifier.split('/');
  const name = parts.splice(0, specifier.startsWith('@') ? 2 : 1).join('/');
  if (name === HOST_PACKAGE) {
    return unresolved('is for applications', `In a plugin, import "${HOST_PACKAGE}/sdk".`);
  }
  if (ADDON_LOADERS.has(name)) return ADDON;
  const pkg = from.dependency(name);
  const replacement = pkg?.outer && name === specifier ? replacementOf(pkg) : undefined;
  if (replacement) return { kind: 'supplied', name: replacement };
  if (pkg) return resolveSubpath(pkg, ['.', ...parts.filter(Boolean)].join('/'), style);
  if (name === from.application) {
    const advice = "Import only its types, and reach it through the application's services.";
    return unresolved('is the application, whose code is not in the sandbox', advice);
  }
  const optional = from.optional.has(name);
  const reason = optional ? 'is optional and was not installed' : 'is not a declared dependency';
  const hint = `Add "${name}" to "dependencies" in the plugin's package.json.`;
  return { ...unresolved(reason, hint), optional };
}

function resolveFile(pkg: Package, path: string): Resolution {
  if (leavesPackage(path)) return unresolved('is outside its package', hints.outside);
  const found = pkg.find(path, browserFieldOf(pkg) === pkg.json.browser);
  const replacement = browserMapOf(pkg).get(`./${found ?? path}`);
  if (replacement === false) return { kind: 'empty' };
  const file = (typeof replacement === 'string' && pkg.find(posix.normalize(replacement))) || found;
  if ((file || path).endsWith('.node')) return ADDON;
  return file
    ? { kind: 'file', pkg, file }
    : unresolved(`does not exist in ${pkg.key}`, hints.absent);
}

/** Whether a normalised path climbs above the package's root. */
export function leavesPackage(path: string): boolean {
  return path === '..' || path.startsWith('../') || path.startsWith('/');
}

/** Of browsers' builds, a worker's fits best. Either kind serves where a package has no other. */
function firstMatch(
  pkg: Package,
  style: ImportStyle,
  match: (conditions: string[]) => string | undefined,
): string | undefined {
  const node = ['node', 'module-sync', 'default', style];
  const forNode = pkg.build === 'node' && (match(node) ?? match([...node, 'import']));
  if (forNode) return forNode;
  const worker = ['worker', 'browser', 'default', style];
  return match(worker) ?? match([...worker, 'node']) ?? match([...worker, 'node', 'import']);
}

const browserMaps = new WeakMap<Package, Map<string, string | boolean>>();

/** A package's `browser` map, by module name and by "./" and the full path of a file. */
function browserMapOf(pkg: Package): Map<string, string | boolean> {
  const known = browserMaps.get(pkg);
  if (known) return known;
  const map = new Map<string, string | boolean>();
  const browser = browserFieldOf(pkg);
  for (const [key, replacement] of typeof browser === 'object' ? Object.entries(browser) : []) {
    const path = posix.normalize(key);
    if (isRelative(key) || pkg.files.has(path)) map.set(`./${pkg.find(path) ?? path}`, replacement);
    if (!isRelative(key)) map.set(key, replacement);
  }
  browserMaps.set(pkg, map);
  return map;
}

function isRelative(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier);
}

function unresolved(reason: string, hint?: string): Unresolved {
  return { kind: 'unresolved', reason, hint };
}
