/** `require.resolve` is answered at build time, and adds nothing to the bundle. */
import { resolveImport } from './imports.ts';
import type { Module } from './package.ts';
import { placesIn } from './syntax.ts';

/** Tells an answer from a name that was not found, or is computed. */
const ANSWERED = 'plugpen-resolved:';
const RESOLVE_CALL = /(?<![\w$.])require\.resolve\( ?(['"`])([^'"`\\$\n]{1,255})\1 ?\)/g;

/** The path that a file would have in a folder of its own, if the specifier means one. */
export function resolvedPath(from: Module, specifier: string): string | undefined {
  const found = resolveImport(from, specifier, 'require');
  if (found.kind !== 'file') return found.kind === 'unresolved' ? undefined : specifier;
  const { pkg, file } = found;
  return pkg.outer ? `/node_modules/${pkg.json.name ?? pkg.key}/${file}` : `/${file}`;
}

/** A script in which each `require.resolve` of a plain string is given its answer. */
export function withResolvedPaths(from: Module, script: string): string {
  // A `require` that was created has a `resolve` of its own.
  if (!script.includes('require.resolve(') || script.includes('createRequire')) return script;
  const places = placesIn(script);
  const calls = new Set(
    places.flatMap(({ node, shadowed }) =>
      node.type === 'CallExpression' && !shadowed ? [node.start] : [],
    ),
  );
  return script.replace(RESOLVE_CALL, (call, _, specifier: string, at: number) => {
    // TypeScript does not parse, so there the text alone decides.
    const path = (places.length === 0 || calls.has(at)) && resolvedPath(from, specifier);
    return path ? `require.resolve(${JSON.stringify(ANSWERED + path)})` : call;
  });
}

/** One line that gives `require` its `resolve`. `supplied` names the one without. */
export function resolveDefinition(supplied: string): string {
  const answer = `name.slice(${ANSWERED.length})`;
  const plain = `${supplied}("node:module").createRequire("/").resolve(name)`;
  const resolve = `(name) => String(name).startsWith("${ANSWERED}") ? ${answer} : ${plain}`;
  return `require = Object.assign((name) => ${supplied}(name), { resolve: ${resolve} });`;
}
