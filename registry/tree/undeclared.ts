import { printable } from '../formats/text.ts';
import { keyOf, nodesOf, type TreeNode } from './node.ts';

/** Notes each import that only the layout serves: in the plan, and for the lock. */
export function watchUndeclared(root: TreeNode, warnings: Set<string>): void {
  for (const node of nodesOf(root)) {
    const find = node.findUndeclared;
    // A bundled package gets what its carrier gets.
    const isCarrier = node === root || node.download;
    node.findUndeclared = (alias) => {
      const found = isCarrier ? find?.(alias) : undefined;
      if (!found) return undefined;
      if (found !== (root.links.get(alias) ?? root.bundled.get(alias))) {
        node.undeclared = (node.undeclared ?? new Map()).set(alias, found);
      }
      if (node.edges.every((edge) => edge.alias !== alias)) {
        const use = `${keyOf(node)} imports "${printable(alias)}" without declaring it`;
        warnings.add(`${use}, and gets ${keyOf(found)}, which another package asked for.`);
      }
      return found;
    };
  }
}
