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

/** The packages on a shortest way from the plugin to the one at `key`, which comes last. */
export function chainTo(lock: Lock, key: string): Pick<Dependency, 'name' | 'version'>[] {
  const importers = new Map<string, string | undefined>();
  const note = (from: Pick<Lock, 'dependencies' | 'undeclared'> | undefined, by?: string): void => {
    for (const imported of Object.values({ ...from?.undeclared, ...from?.dependencies }))
      if (!importers.has(imported)) importers.set(imported, by);
  };
  note(lock);
  for (const reached of importers.keys()) note(lock.packages[reached], reached);

  const keys: string[] = [];
  for (let at: string | undefined = key; at !== undefined; at = importers.get(at)) keys.push(at);
  return keys.reverse().flatMap((one) => lock.packages[one] ?? []);
}
