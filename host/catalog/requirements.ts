import type { Manifest } from '../../sdk/manifest/manifest.ts';

/** The plugins among `all` that require `name` directly. */
export function dependantsOf(name: string, all: Manifest[]): string[] {
  return all.filter(({ plugpen }) => Object.hasOwn(plugpen.requires, name)).map((one) => one.name);
}

/** `names` and all that require them, however indirectly, each before what it requires. */
export function withDependants(names: string[], all: Manifest[]): string[] {
  const visited = new Set<string>();
  const ordered: string[] = [];
  const visit = (name: string): void => {
    if (visited.has(name)) return;
    visited.add(name);
    for (const dependant of dependantsOf(name, all)) visit(dependant);
    ordered.push(name);
  };
  for (const name of names) visit(name);
  return ordered;
}
