import type { PackageFiles } from '../contents/files.ts';
import type { Lock } from '../formats/artifact.ts';
import type { Edge } from './edges.ts';

/** The plugin, or one copy of one of its dependencies. */
export interface TreeNode {
  /** Unique in the tree. A bundled package has its carrier's, and its path from there. */
  key: string;
  name: string;
  version: string;
  files: PackageFiles;
  edges: Edge[];
  /** Alias to the node that serves it. An optional edge may have none. */
  links: Map<string, TreeNode>;
  /** The packages that came in its own node_modules, by folder. */
  bundled: Map<string, TreeNode>;
  /** Where a dependency's files came from. */
  download?: { registry: string; integrity: string } | undefined;
  /** The application's name, if the package has it as a peer. */
  application?: string;
  /** Serves an import for which there is no link. */
  findUndeclared?: (alias: string) => TreeNode | undefined;
  /** What `findUndeclared` has served, other than the plugin's own dependencies. */
  undeclared?: Map<string, TreeNode>;
}

type LockedLinks = Pick<Lock, 'dependencies' | 'undeclared'>;

export function keyOf({ name, version }: { name: string; version: string }): string {
  return `${name}@${version}`;
}

/** `root` and every node that it carries or links to, nearest first. */
export function nodesOf(root: TreeNode): TreeNode[] {
  const nodes = new Set([root]);
  for (const { links, bundled } of nodes) {
    for (const target of [...links.values(), ...bundled.values()]) nodes.add(target);
  }
  return [...nodes];
}

/** `node` and all that it carries, each with what a lock puts before the aliases of its links. */
export function withBundled(node: TreeNode, prefix = ''): [TreeNode, string][] {
  const carried = [...node.bundled].flatMap(([folder, inner]) =>
    withBundled(inner, `${prefix}${folder}/node_modules/`),
  );
  return [[node, prefix], ...carried];
}

export function lockOf(root: TreeNode): LockedLinks & Pick<Lock, 'packages'> {
  const packages: Lock['packages'] = {};
  for (const node of nodesOf(root).toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
    const { key, name, version, download } = node;
    if (download) packages[key] = { name, version, ...download, ...linksOf(node) };
  }
  return { ...linksOf(root), packages };
}

/** Links within one tarball are left out, as its hash settles them. */
function linksOf(carrier: TreeNode): LockedLinks {
  const links = withBundled(carrier).flatMap(([node, prefix]) =>
    [...node.links]
      .filter(([, target]) => !target.key.startsWith(`${carrier.key}/node_modules/`))
      .map(([alias, target]): [string, TreeNode] => [prefix + alias, target]),
  );
  const { undeclared } = carrier;
  return { dependencies: keys(links), ...(undeclared && { undeclared: keys([...undeclared]) }) };
}

function keys(links: [string, TreeNode][]): Record<string, string> {
  const sorted = links.toSorted(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(sorted.map(([alias, target]) => [alias, target.key]));
}
