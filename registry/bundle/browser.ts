/** Which packages get their browser half, and what those are told about where they run. */
import { posix } from 'node:path';
import { transform } from 'esbuild';
import type { Build } from '../../sdk/manifest/builds.ts';
import type { PackageJson } from '../formats/package-json.ts';
import type { Module, Package } from './package.ts';
import { sourceOf } from './sources.ts';

/** How much of a browser half is read, in the application's thread, to see what it needs. */
const MAX_FILES_READ = 64;
const MAX_BYTES_READ = 2 ** 18;
const MAX_IMPORTS_FOLLOWED = 256;

/** What only a page can do, and a Node half does with a library: parse markup, and draw. */
const PAGE_WORK = /\bDOMParser\b|\bcreateElement\(['"]canvas['"]\)/;
const RELATIVE_IMPORT = /\b(?:require\(|from |import )['"](\.[^'"\n]{0,255})['"]/g;

const fields = new WeakMap<Package, PackageJson['browser']>();

/** A package's `browser` field, unless it has Node's build or the field is better ignored. */
export function browserFieldOf(pkg: Package): PackageJson['browser'] {
  if (pkg.build === 'node') return undefined;
  if (!fields.has(pkg)) fields.set(pkg, pkg.outer && needsPage(pkg) ? undefined : pkg.json.browser);
  return fields.get(pkg);
}

/** Whether the files that a `browser` field brings in need a page, which the sandbox lacks. */
function needsPage(pkg: Package): boolean {
  const { browser } = pkg.json;
  const targets = typeof browser === 'object' ? Object.values(browser) : [browser];
  const paths = targets.filter((target) => typeof target === 'string');
  const read = new Set<string>();
  for (let i = 0; i < MAX_IMPORTS_FOLLOWED && read.size < MAX_FILES_READ; i++) {
    const path = paths[i];
    if (path === undefined) break;
    const file = pkg.find(posix.normalize(path));
    // A larger file is a whole bundle, which names much that it never runs.
    if (!file || read.has(file) || (pkg.files.get(file)?.length ?? 0) > MAX_BYTES_READ) continue;
    read.add(file);
    const source = sourceOf({ pkg, file });
    if (PAGE_WORK.test(source)) return true;
    for (const [, specifier = ''] of source.matchAll(RELATIVE_IMPORT)) {
      if (paths.length >= MAX_IMPORTS_FOLLOWED) break;
      paths.push(posix.join(posix.dirname(file), specifier));
    }
  }
  return false;
}

/**
 * A script as it is bundled. A package with a browser half does not see `process.versions.node`,
 * which would send it to the Node half that its `browser` field has left out. And `process.browser`
 * tells of the package's own build, where that is not the plugin's.
 */
export async function scriptOf(module: Module, pluginBuild: Build): Promise<string> {
  const source = sourceOf(module);
  const { pkg } = module;
  const hidesNode = browserFieldOf(pkg) && /\bprocess\??\.versions\b/.test(source);
  const isException = pkg.build !== pluginBuild && /\bprocess\??\.browser\b/.test(source);
  // Node has none, so a client that finds it would take its way for browsers, without streams.
  const hidesXhr = pkg.outer && pkg.build === 'node' && source.includes('typeof XMLHttpRequest');
  if (!hidesNode && !isException && !hidesXhr) return source;
  const define = {
    ...(hidesXhr && { XMLHttpRequest: 'undefined' }),
    ...(hidesNode && inProcess('versions.node', 'undefined')),
    ...(isException && inProcess('browser', pkg.build === 'node' ? 'undefined' : 'true')),
  };
  // The real build reports a syntax error, with its place.
  return transform(source, { define, logLevel: 'silent' }).then(
    ({ code }) => code,
    () => source,
  );
}

function inProcess(member: string, value: string): Record<string, string> {
  const scopes = ['', 'globalThis.', 'global.'];
  return Object.fromEntries(scopes.map((scope) => [`${scope}process.${member}`, value]));
}
