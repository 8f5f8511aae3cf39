/** A file's own `node:module`, whose `createRequire` knows what was bundled for that file. */
import { posix } from 'node:path';
import { printable } from '../formats/text.ts';
import { resolveImport } from './imports.ts';
import { ONLY_RESOLVED } from './indirect.ts';
import type { Module } from './package.ts';
import { resolvedPath } from './require-resolve.ts';

const MAX_PATTERNS_EXPANDED = 32;
const LOADABLE = /\.(?:[cm]?js|json)$/;

/**
 * `supplied` names the function that gives Node's modules. What cannot be loaded fails only when it
 * is asked for, as in Node. With `obstacle`, which says why, nothing is bundled.
 */
export function ownModuleOf(
  from: Module,
  patterns: string[],
  supplied: string,
  obstacle?: string,
): string {
  const computed = patterns.filter(isExpandable).slice(0, MAX_PATTERNS_EXPANDED);
  const specifiers = new Set([
    ...patterns.filter((pattern) => !pattern.includes('*') && !pattern.startsWith(ONLY_RESOLVED)),
    ...computed.flatMap((pattern) => expand(pattern, from)),
  ]);
  const entries = [...specifiers].map((specifier) => {
    const name = JSON.stringify(specifier);
    const reason = obstacle ?? faultOf(from, specifier);
    return `[${name}, ${reason ? JSON.stringify(reason) : `() => require(${name})`}]`;
  });
  const paths = patterns
    .filter((pattern) => pattern.startsWith(ONLY_RESOLVED))
    .map((pattern) => pattern.slice(ONLY_RESOLVED.length))
    .map((specifier) => [specifier, resolvedPath(from, specifier)]);
  // Every file has the same URL and path, and `import.meta.filename` is undefined.
  return `const real = ${supplied}("node:module"), plain = real.createRequire("/");
    const known = new Map([${entries.join(', ')}]);
    const paths = new Map(${JSON.stringify(paths)});
    function resolve(name) {
      const entry = known.get(name);
      if (typeof entry !== "string") return entry ? name : paths.get(name) ?? plain.resolve(name);
      const error = new Error("Cannot find module '" + name + "'. " + entry);
      throw Object.assign(error, { code: "MODULE_NOT_FOUND" });
    }
    const own = (name) => known.has(name) ? known.get(resolve(name))() : plain(name);
    Object.assign(own, { resolve, cache: {} });
    const isOwn = (base) => ["file:///index.js", "/index.js", "undefined"].includes(String(base));
    function Module() {}
    module.exports = Object.assign(Module, real, {
      Module,
      createRequire: (base) => isOwn(base) ? own : real.createRequire(base),
    });`;
}

function faultOf(from: Module, specifier: string): string | undefined {
  const found = resolveImport(from, specifier, 'require');
  if (found.kind !== 'unresolved') return undefined;
  return `It ${printable(found.reason)}. ${printable(found.hint ?? '')}`.trim();
}

/** A pattern must narrow the search, or it would bundle a whole package with its tests. */
function isExpandable(pattern: string): boolean {
  return /^\.\.?\/.*\*/.test(pattern) && (!/^[./]*\*/.test(pattern) || pattern.endsWith('.json'));
}

/** Each specifier that fits a pattern and means a file of the package. */
function expand(pattern: string, { pkg, file }: Module): string[] {
  const start = pattern.slice(0, pattern.indexOf('*'));
  const end = pattern.slice(pattern.lastIndexOf('*') + 1);
  const prefix = posix.join(posix.dirname(file), `${start}*`).slice(0, -1);
  return [...pkg.files.keys()]
    .filter((path) => path.startsWith(prefix) && LOADABLE.test(path))
    .map((path) => start + path.slice(prefix.length))
    .flatMap((path) => [path, path.replace(/(?:\/index)?\.js(?:on)?$/, '')])
    .filter((path) => path.endsWith(end));
}
