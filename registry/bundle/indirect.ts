/** Finds what a file loads where esbuild does not look: by `createRequire`, or in a UMD factory. */
import { isBuiltin } from 'node:module';
import type { AnyNode, CallExpression } from 'acorn';
import { type Loader, transform } from 'esbuild';
import {
  bindingOf,
  isFunction,
  MAX_PARSED_LENGTH,
  nameOf,
  patternOf,
  type Place,
  placesIn,
} from './syntax.ts';

/** Starts a pattern whose path alone is wanted. */
export const ONLY_RESOLVED = '\0';

const PASSES_REQUIRE = /[(,]\s{0,99}require\s{0,99}[,)]/;
const OWN_REQUIRE = 'require("node:module").createRequire(__filename)';
const GETS_MODULE =
  /(?<![\w$.])(?:globalThis\.)?process\??\.getBuiltinModule(?:\?\.)?\(['"](?:node:)?module['"]\)/g;

export interface IndirectLoads {
  /** The script, in which each such `require` comes from an import of `node:module`. */
  script: string;
  /** Specifiers other than Node's modules, with `*` for each part that is computed. */
  patterns: string[];
}

export async function indirectLoads(script: string, loader: Loader): Promise<IndirectLoads> {
  const mayLoad = script.includes('createRequire') || PASSES_REQUIRE.test(script);
  if (!mayLoad || script.length > MAX_PARSED_LENGTH) return { script, patterns: [] };
  const compiled =
    loader === 'js' ? undefined : await transform(script, { loader }).catch(() => undefined);
  const places = placesIn(compiled?.code ?? script);
  const nodes = places.map(({ node }) => node);
  const calls = nodes.filter((node) => node.type === 'CallExpression');
  // Places in compiled code are not those of the script.
  const passed = compiled ? [] : passedRequires(places);
  // esbuild follows the calls of the file's own `require` itself.
  const unfollowed = places.flatMap(({ node, shadowed }) =>
    node.type === 'CallExpression' && (shadowed || nameOf(node.callee) !== 'require') ? [node] : [],
  );
  const inFactories = patternsOf(unfollowed, isOneOf(factoryNames(calls, passed)));
  const created = script.includes('createRequire') ? patternsOf(calls, createdRequires(nodes)) : [];
  const rewritten = inFactories.length > 0 ? withOwnRequire(script, passed) : script;
  return {
    script: created.length > 0 ? withOwnModule(rewritten, nodes) : rewritten,
    patterns: [...new Set([...inFactories, ...created])],
  };
}

type Test = (node: AnyNode) => boolean;

function isOneOf(names: Set<string | undefined>): Test {
  return (node) => nameOf(node) !== undefined && names.has(nameOf(node));
}

function patternsOf(calls: CallExpression[], isRequire: Test): string[] {
  return calls.flatMap(({ callee, arguments: [first] }) => {
    const resolves =
      callee.type === 'MemberExpression' &&
      nameOf(callee) === 'resolve' &&
      isRequire(callee.object);
    if (!resolves && !isRequire(callee)) return [];
    const pattern = patternOf(first);
    if (isBuiltin(pattern)) return [];
    return [resolves ? ONLY_RESOLVED + pattern : pattern];
  });
}

/** Knows a call of `createRequire` under any of its names, and each name given to the result. */
function createdRequires(nodes: AnyNode[]): Test {
  const bindings = nodes.map(bindingOf).filter((binding) => binding !== undefined);
  const withAliases = (names: Set<string | undefined>): Test => {
    const test = isOneOf(names);
    for (const [name, value] of bindings)
      if (value.type !== 'Literal' && test(value)) names.add(name);
    return test;
  };
  const isCreator = withAliases(new Set(['createRequire']));
  const isCreation: Test = (node) => {
    if (node.type === 'ConditionalExpression') {
      return isCreation(node.consequent) || isCreation(node.alternate);
    }
    if (node.type === 'LogicalExpression') return isCreation(node.left) || isCreation(node.right);
    if (node.type === 'ChainExpression') return isCreation(node.expression);
    return node.type === 'CallExpression' && isCreator(node.callee);
  };
  const given = bindings.filter(([, value]) => isCreation(value)).map(([name]) => name);
  const isNamed = withAliases(new Set(given));
  return (node) => isCreation(node) || isNamed(node);
}

interface Passed {
  argument: AnyNode;
  /** The parameter that receives it. */
  index: number;
}

/** Where the file hands its own `require` to a function. */
function passedRequires(places: Place[]): Passed[] {
  const declares = places.some(
    ({ node, shadowed }) =>
      !shadowed &&
      (('id' in node && nameOf(node.id) === 'require') ||
        ('local' in node && nameOf(node.local) === 'require')),
  );
  if (declares) return [];
  return places.flatMap(({ node, shadowed }) => {
    if (shadowed || node.type !== 'CallExpression') return [];
    const skipped = nameOf(node.callee) === 'call' ? 1 : 0;
    return node.arguments.flatMap((argument, index) =>
      argument.type === 'Identifier' && argument.name === 'require'
        ? [{ argument, index: index - skipped }]
        : [],
    );
  });
}

/** What factories call their `require`. One is called on the spot, or is given to such a function. */
function factoryNames(calls: CallExpression[], passed: Passed[]): Set<string | undefined> {
  if (passed.length === 0) return new Set();
  const indexes = new Set(passed.map(({ index }) => index));
  const params = calls
    .filter(({ callee }) => isFunction(callee))
    .flatMap((call): AnyNode[] => {
      const isDirect = call.arguments.some((argument) => nameOf(argument) === 'require');
      return isDirect ? [call.callee] : call.arguments;
    })
    .flatMap((node) => (isFunction(node) ? node.params.filter((_, at) => indexes.has(at)) : []));
  return new Set(['require', ...params.map(nameOf)]);
}

/** `process.getBuiltinModule` would give the `node:module` that knows no file. */
function withOwnModule(script: string, nodes: AnyNode[]): string {
  const isEsm = nodes.some(({ type }) => /^(?:Export|ImportDeclaration)/.test(type));
  const result = script.replace(GETS_MODULE, isEsm ? '__plugpen_module' : 'require("node:module")');
  return isEsm && result !== script
    ? `${result}\nimport __plugpen_module from "node:module";`
    : result;
}

function withOwnRequire(script: string, passed: Passed[]): string {
  let [result, at] = ['', 0];
  for (const { argument } of passed.toSorted((a, b) => a.argument.start - b.argument.start)) {
    result += script.slice(at, argument.start) + OWN_REQUIRE;
    at = argument.end;
  }
  return result + script.slice(at);
}
