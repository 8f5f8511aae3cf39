import type { Lock } from '../../registry/formats/artifact.ts';

export interface Dependency {
  name: string;
  version: string;
  /** Listed only where a package first appears in the tree. */
  dependencies: Dependency[];
}

/** Breadth first, so that a package is spelled out where it is nearest the top. */
export function dependencyTree(lock: Lock): Dependency[] {
  const tree: Dependency[] = [];
  const spelledOut = new Set<string>();
  const queue = [{ edges: lock.dependencies, into: tree }];
  for (const { edges, into } of queue) {
    for (const key of Object.values(edges)) {
      const entry = lock.packages[key];
      if (!entry) continue;
      const node: Dependency = { name: entry.name, version: entry.version, dependencies: [] };
      into.push(node);
      if (!spelledOut.has(key)) queue.push({ edges: entry.dependencies, into: node.dependencies });
      spelledOut.add(key);
    }
  }
  return tree;
}
