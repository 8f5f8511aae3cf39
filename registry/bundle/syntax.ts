/** Just enough reading of a script to see what it loads. */
import { type AnyNode, type Function as FunctionNode, parse } from 'acorn';

/** A script is parsed in the application's thread. */
export const MAX_PARSED_LENGTH = 2 ** 20;

/** A node, and whether a function around it has a parameter named `require`. */
export interface Place {
  node: AnyNode;
  shadowed: boolean;
}

/** Every node of a script or module. None if it does not parse, which the real build reports. */
export function placesIn(script: string): Place[] {
  const root = parseScript(script);
  const places: Place[] = root ? [{ node: root, shadowed: false }] : [];
  for (const { node, shadowed } of places) {
    const inner = shadowed || (isFunction(node) && node.params.map(nameOf).includes('require'));
    for (const child of childrenOf(node)) places.push({ node: child, shadowed: inner });
  }
  return places;
}

export function parseScript(script: string): AnyNode | undefined {
  if (script.length > MAX_PARSED_LENGTH) return undefined;
  return parseAs('script', script) ?? parseAs('module', script);
}

export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string');
}

function parseAs(sourceType: 'script' | 'module', script: string): AnyNode | undefined {
  try {
    return parse(script, { ecmaVersion: 'latest', sourceType, allowReturnOutsideFunction: true });
  } catch {
    return undefined;
  }
}

export function isFunction(node: AnyNode): node is AnyNode & FunctionNode {
  return 'params' in node;
}

/** The last name in `a`, `x.a`, `x['a']` or `(0, x.a)`. */
export function nameOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;
  if (node?.type === 'Literal') return String(node.value);
  if (node?.type === 'MemberExpression') return nameOf(node.property);
  if (node?.type === 'ChainExpression') return nameOf(node.expression);
  return node?.type === 'SequenceExpression' ? nameOf(node.expressions.at(-1)) : undefined;
}

/** The name that a node gives a value, by a declaration, assignment, property or import. */
export function bindingOf(node: AnyNode): [name: string | undefined, value: AnyNode] | undefined {
  if (node.type === 'VariableDeclarator' && node.init) return [nameOf(node.id), node.init];
  if (node.type === 'AssignmentExpression') return [nameOf(node.left), node.right];
  if (node.type === 'ImportSpecifier') return [node.local.name, node.imported];
  if (node.type !== 'Property' && node.type !== 'PropertyDefinition') return undefined;
  if (node.value?.type === 'Identifier') return [node.value.name, node.key];
  return node.value ? [nameOf(node.key), node.value] : undefined;
}

/** The text of a string expression, with `*` for each part that is computed. */
export function patternOf(node: AnyNode | undefined): string {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  if (node?.type === 'TemplateLiteral') return node.quasis.map((it) => it.value.cooked).join('*');
  const isSum = node?.type === 'BinaryExpression' && node.operator === '+';
  return isSum ? patternOf(node.left) + patternOf(node.right) : '*';
}
