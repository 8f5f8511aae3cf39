/** Every package in a plugin's bundle, read from its lock. */
import { own } from '../../sdk/parsing/own.ts';
import type { Artifact, Lock } from './artifact.ts';
import { printable } from './text.ts';

export type Locked = Pick<Artifact, 'manifest' | 'origin' | 'lock'>;

/** The plugin, one of its dependencies, or a package in the node_modules of either. */
export interface Holding {
  /** Unique within the plugin. */
  key: string;
  name: string;
  version: string;
  license: string | undefined;
  /** Where its files came from, unless that was a path. */
  registry: string | undefined;
  /** The hash of its tarball. A package that came inside another has none. */
  integrity: string | undefined;
  /** The keys of the packages that it imports or carries. */
  needs: string[];
  /** What needs it, on a shortest way from the plugin. */
  parent?: Holding;
}

/** The plugin first, and then its packages, nearest first. */
export function holdingsOf({ manifest, origin, lock }: Locked): Holding[] {
  const byKey = new Map<string, Holding>();
  const add = (key: string, entry: Entry): Holding => {
    const { name, version, registry, integrity, dependencies, undeclared } = entry;
    const { license, carried = [] } = own(lock.inventory ?? {}, key) ?? {};
    const imported = [...Object.values(dependencies), ...Object.values(undeclared ?? {})];
    const holding = { key, name, version, license, registry, integrity, needs: imported };
    byKey.set(key, holding);
    for (const [index, inner] of carried.entries()) {
      const innerKey = `${key}#${index}`;
      const common = { license: undefined, registry, integrity: undefined, needs: [] };
      byKey.set(innerKey, { ...common, ...inner, key: innerKey });
      holding.needs.push(innerKey);
    }
    return holding;
  };
  const { name, version } = manifest;
  const registry = origin.kind === 'registry' ? origin.registry : undefined;
  const plugin = add(`${name}@${version}`, { ...lock, name, version, registry });
  for (const [key, entry] of Object.entries(lock.packages)) add(key, entry);

  const reached = new Set([plugin]);
  for (const holding of reached) {
    holding.needs = [...new Set(holding.needs)].filter((key) => byKey.has(key));
    for (const needed of holding.needs.flatMap((key) => byKey.get(key) ?? [])) {
      if (!reached.has(needed)) needed.parent = holding;
      reached.add(needed);
    }
  }
  return [...new Set([...reached, ...byKey.values()])];
}

type Entry = Pick<Lock, 'integrity' | 'dependencies' | 'undeclared'> &
  Pick<Holding, 'name' | 'version' | 'registry'>;

/** As `name@version`, from the plugin to the package. */
export function pathTo(holding: Holding): string[] {
  const path: string[] = [];
  for (let at: Holding | undefined = holding; at; at = at.parent) path.push(labelOf(at));
  return path.reverse();
}

export function labelOf({ name, version }: Holding): string {
  return printable(version ? `${name}@${version}` : name);
}
