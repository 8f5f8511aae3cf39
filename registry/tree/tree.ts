import type { TreeContext } from './context.ts';
import { checkHostPeers } from './hosts.ts';
import type { LockedTree } from './locked.ts';
import type { TreeNode } from './node.ts';
import { type Packed, unpack } from './packed.ts';
import { resolveTree } from './resolve.ts';
import { watchUndeclared } from './undeclared.ts';

export interface PluginPackage extends Omit<Packed, 'edges' | 'bundled'> {
  /** Its package.json. */
  json: unknown;
  isPublished: boolean;
}

export interface BuildContext extends TreeContext {
  /** Makes every choice, when the tree has to match a lock. */
  locked?: LockedTree | undefined;
}

/** The plugin, linked to all that it depends on, with their files. */
export async function treeOf(plugin: PluginPackage, context: BuildContext): Promise<TreeNode> {
  const { locked, warnings } = context;
  const packed = unpack(plugin, true);
  const root = await (locked
    ? locked.rebuild(packed, plugin.json, context)
    : resolveTree(packed, plugin, context));
  checkHostPeers(root, context, locked !== undefined);
  watchUndeclared(root, warnings);
  return root;
}
