/** What a file is sure to do as it loads, as far as reading it can tell. */
import type { AnyNode, CallExpression } from 'acorn';
import type { Module } from '../package.ts';
import { sourceOf } from '../sources.ts';
import { childrenOf, isFunction, nameOf, parseScript, patternOf } from '../syntax.ts';

const NEEDS_MACHINE =
  /\b(?:(?:readFile|readdir|realpath|l?stat|open|mkdir|execFile|spawn)Sync|execSync|dlopen)\b/;
const IMPORTS_AUTHORITY = /['"](?:node:)?(?:fs|child_process)['"]|\.dlopen\b/;
/** What lies inside these may not run, or may fail without harm. */
const UNCERTAIN =
  /^(?:(?:If|Try|Switch|While|For\w*)Statement|(?:Conditional|Logical)Expression|ClassBody)$/;
const MAX_STUB_LENGTH = 2000;

/** The function with which a file reads the disk or starts a program as it loads, if it does. */
export function deniedCallIn(module: Module): string | undefined {
  const source = sourceOf(module);
  if (!NEEDS_MACHINE.test(source) || !IMPORTS_AUTHORITY.test(source)) return undefined;
  return callsAtLoad(source)
    .map(({ callee }) => nameOf(callee) ?? '')
    .find((name) => NEEDS_MACHINE.test(name));
}

export function requiredAtLoad(module: Module): string[] {
  return callsAtLoad(sourceOf(module))
    .filter(({ callee }) => nameOf(callee) === 'require')
    .map((call) => patternOf(call.arguments[0]));
}

/** Whether a file only throws, or exports only a function that does. */
export function onlyThrows(module: Module): boolean {
  if ((module.pkg.files.get(module.file)?.length ?? Infinity) > MAX_STUB_LENGTH) return false;
  const script = parseScript(sourceOf(module));
  return script !== undefined && isThrow(script);
}

function isThrow(node: AnyNode): boolean {
  if (node.type === 'Program' || node.type === 'BlockStatement') {
    const statements = node.body.filter((statement) => !('directive' in statement));
    return statements.length > 0 && statements.every(isThrow);
  }
  if (node.type === 'ExpressionStatement') return isThrow(node.expression);
  if (node.type === 'AssignmentExpression') return isThrow(node.right);
  if (node.type === 'ExportDefaultDeclaration') return isThrow(node.declaration);
  return isFunction(node) ? isThrow(node.body) : node.type === 'ThrowStatement';
}

function callsAtLoad(source: string): CallExpression[] {
  const script = parseScript(source);
  const nodes: AnyNode[] = script ? [script] : [];
  for (const node of nodes) {
    if (UNCERTAIN.test(node.type) || isFunction(node)) continue;
    if (node.type === 'CallExpression' && isFunction(node.callee)) nodes.push(node.callee.body);
    for (const child of childrenOf(node)) nodes.push(child);
  }
  return nodes.filter((node) => node.type === 'CallExpression');
}
