import type { TreeNode } from '../../tree/node.ts';
import { idOf, type ImportGraph } from '../import-graph.ts';
import { type Resolution, resolveImport } from '../imports.ts';
import { Package } from '../package.ts';

/** The packages of a bundle in which Node would have loaded some other file. */
export function differingFromNode(root: TreeNode, { imports }: ImportGraph): Package[] {
  const onNode = new Map<string, Package>();
  Package.fromTree(root, (pkg) => (onNode.set(pkg.key, pkg), 'node'));
  return imports.flatMap(({ from, specifier, style, found }) => {
    const pkg = onNode.get(from.pkg.key);
    const expected = pkg && resolveImport({ pkg, file: from.file }, specifier, style);
    if (!expected || targetOf(expected) === targetOf(found)) return [];
    // The choice was that of the imported package, unless the importer's map led elsewhere.
    if (expected.kind !== 'file') return [from.pkg];
    if (found.kind === 'file') return [found.pkg.key === expected.pkg.key ? found.pkg : from.pkg];
    return [from.pkg.json.browser ? from.pkg : expected.pkg];
  });
}

function targetOf(found: Resolution): string {
  if (found.kind === 'file') return idOf(found);
  return found.kind === 'supplied' ? found.name : found.kind;
}
