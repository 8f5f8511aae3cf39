import { PlugpenError } from '../../sdk/errors.ts';
import { own } from '../../sdk/parsing/own.ts';
import type { Lock } from '../formats/artifact.ts';
import { printable, printableAddress } from '../formats/text.ts';
import type { Application } from './context.ts';
import { type Edge, fits, HOST_PACKAGE, type Wanted, wantedBy } from './edges.ts';
import { type TreeNode, withBundled } from './node.ts';
import { type Override, overridesOf, readOverrides } from './overrides.ts';

/** The plugin or a fetched package, with what the lock and the registry say of it. */
interface Carrier {
  node: TreeNode;
  entry: Pick<Lock, 'dependencies' | 'undeclared'>;
  /** The edges that version 1.0 may have locked: it went by the registry's list. */
  released: Edge[][];
}

/** Makes the links of a lock, and throws unless each is one that a package asks for. */
export function linkAsLocked(
  root: TreeNode,
  carriers: Carrier[],
  json: unknown,
  app: Application | undefined,
): void {
  const all = carriers.flatMap(({ node }) => withBundled(node).map(([inner]) => inner));
  const nodes = new Map(all.map((node) => [node.key, node]));
  const overrides = overridesIn(json);
  /** Each name under which a package is there in its own right, with the package's key. */
  const provided = new Set([`${root.name} ${root.key}`]);
  const borrowed: { names: string[]; key: string; reason: string }[] = [];
  for (const { bundled } of all) {
    for (const [alias, { key }] of bundled) provided.add(`${alias} ${key}`);
  }
  for (const carrier of carriers) {
    const { node, entry, released } = carrier;
    const isLocked = (edges: Edge[]): boolean => !faultOf({ entry, node: { ...node, edges } });
    node.edges = [node.edges, ...released].find(isLocked) ?? node.edges;
    const fault = faultOf(carrier);
    if (fault) throw misfit(fault);
    link(carrier);
  }
  for (const { names, key, reason } of borrowed) {
    if (!names.some((name) => provided.has(`${name} ${key}`))) throw misfit(reason);
  }

  function faultOf({ node: carrier, entry }: Omit<Carrier, 'released'>): string | undefined {
    const extra = new Set(Object.keys(entry.dependencies));
    for (const [node, prefix] of withBundled(carrier)) {
      for (const edge of node.edges) {
        const key = own(entry.dependencies, prefix + edge.alias);
        extra.delete(prefix + edge.alias);
        if (key === undefined && (prefix || mayLack(edge))) continue;
        const target = nodes.get(key ?? '');
        if (!target) return `it lacks ${edge.alias}, which ${node.key} needs`;
        // A peer takes what its dependant has, which is checked once the tree is known.
        if (!edge.peer && !accepts(edge, target)) return wrongTarget(node, edge, target);
      }
    }
    return [...extra].map((alias) => `${carrier.key} does not depend on ${alias}`)[0];
  }

  function link({ node: carrier, entry }: Carrier): void {
    for (const [node, prefix] of withBundled(carrier)) {
      for (const edge of node.edges) {
        const target = nodes.get(own(entry.dependencies, prefix + edge.alias) ?? '');
        if (!target) continue;
        const { key, name } = target;
        node.links.set(edge.alias, target);
        if (accepts(edge, target)) provided.add(`${edge.alias} ${key}`).add(`${name} ${key}`);
        const names = [edge.alias, ...choicesOf(edge).map((it) => it.name)];
        borrowed.push({ names, key, reason: wrongTarget(node, edge, target) });
      }
    }
    const undeclared = entry.undeclared ?? {};
    for (const [alias, key] of Object.entries(undeclared)) {
      borrowed.push({ names: [alias], key, reason: `nothing depends on ${key} as ${alias}` });
    }
    carrier.findUndeclared = (alias) =>
      nodes.get(own(undeclared, alias) ?? '') ?? root.links.get(alias) ?? root.bundled.get(alias);
  }

  function mayLack(edge: Edge): boolean {
    const isHosted = choicesOf(edge).some(({ name }) => name === HOST_PACKAGE);
    return edge.optional || edge.spare || isHosted || (edge.peer && edge.alias === app?.name);
  }

  function choicesOf({ alias, spec }: Edge): Wanted[] {
    const specs = [spec, ...(overrides ? overridesOf(overrides, alias) : [])];
    return specs.flatMap((it) => wantedBy(alias, it) ?? []);
  }

  function accepts(edge: Edge, target: TreeNode): boolean {
    return choicesOf(edge).some((wanted) => fits(target, wanted));
  }
}

/** Version 1.0 did not read them, so it locked plugins whose overrides are not valid. */
function overridesIn(json: unknown): Override | undefined {
  try {
    return readOverrides(json);
  } catch {
    return undefined;
  }
}

function wrongTarget(node: TreeNode, { alias, spec }: Edge, target: TreeNode): string {
  return `it has ${target.key} where ${node.key} asks for ${alias}@${printableAddress(spec)}`;
}

export function misfit(reason: string): PlugpenError {
  return new PlugpenError('INTEGRITY_MISMATCH', `The lock does not fit: ${printable(reason)}`, {
    hint: 'Export the lock again from a host that has the plugin installed.',
  });
}
