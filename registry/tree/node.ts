import type { PlugpenError } from '../../sdk/errors.ts';
import type { PackageFiles } from '../contents/files.ts';
import type { Lock } from '../formats/artifact.ts';
import type { Edge } from './edges.ts';

/** The plugin, or one version of one of its dependencies. */
export interface TreeNode {
  name: string;
  version: string;
  files: PackageFiles;
  edges: Edge[];
  /** Alias to the node that serves it. An optional edge may have none. */
  links: Map<string, TreeNode>;
  /** The first package that asked for this one. */
  parent?: TreeNode;
  /** Where a dependency's files came from. */
  download?: { registry: string; integrity: string };
  /** Why the package cannot be had. Only an optional edge survives a link to it. */
  missing?: PlugpenError;
}

export function keyOf({ name, version }: { name: string; version: string }): string {
  return `${name}@${version}`;
}

/** How the plugin came to need a node, as `plugin@1.0.0 > a@2.0.0 > b@3.0.0`. */
export function chainOf(node: TreeNode): string {
  return node.parent ? `${chainOf(node.parent)} > ${keyOf(node)}` : keyOf(node);
}

/** `root` and every node that its links lead to, nearest first. */
export function nodesOf(root: TreeNode): TreeNode[] {
  const nodes = new Set([root]);
  for (const node of nodes) for (const target of node.links.values()) nodes.add(target);
  return [...nodes];
}

export function lockOf(root: TreeNode): Pick<Lock, 'dependencies' | 'packages'> {
  const packages: Lock['packages'] = {};
  for (const node of nodesOf(root).toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))) {
    const { name, version, download } = node;
    if (download) packages[keyOf(node)] = { name, version, ...download, dependencies: keys(node) };
  }
  return { dependencies: keys(root), packages };
}

function keys(node: TreeNode): Record<string, string> {
  const links = [...node.links].toSorted(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(links.map(([alias, target]) => [alias, keyOf(target)]));
}
