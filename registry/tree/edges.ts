import npa from 'npm-package-arg';
import { PlugpenError } from '../../sdk/errors.ts';
import type { DependencyFields } from '../formats/package-json.ts';
import { printable, printableAddress } from '../formats/text.ts';

/** The host supplies this package, so none of that name is ever fetched. */
export const HOST_PACKAGE = 'plugpen';

const MAX_EDGES = 1000;
const PACKAGE_NAME = /^(?:@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/;

/** One package's request for another. */
export interface Edge {
  /** The name that the code imports. */
  alias: string;
  /** The name in the registry, which differs behind `npm:`. */
  name: string;
  range: string;
  peer: boolean;
  optional: boolean;
}

/** What `fields` asks of a registry, sorted by alias. `chain` leads to the package that asks. */
export function edgesOf(fields: DependencyFields, chain: string): Edge[] {
  const wanted = new Map<string, { spec: string; peer: boolean; optional: boolean }>();
  for (const [alias, spec] of Object.entries(fields.peerDependencies)) {
    const optional = fields.peerDependenciesMeta[alias]?.optional === true;
    wanted.set(alias, { spec, peer: true, optional });
  }
  for (const [alias, spec] of Object.entries(fields.dependencies)) {
    wanted.set(alias, { spec, peer: false, optional: false });
  }
  for (const [alias, spec] of Object.entries(fields.optionalDependencies)) {
    wanted.set(alias, { spec, peer: false, optional: true });
  }
  for (const alias of [HOST_PACKAGE, ...bundledNames(fields)]) wanted.delete(alias);
  if (wanted.size > MAX_EDGES) {
    throw new PlugpenError('PACKAGE_INVALID', `${chain} has more than ${MAX_EDGES} dependencies`);
  }
  return [...wanted]
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .map(([alias, { spec, ...kind }]) => ({ alias, ...parseEdge(alias, spec, chain), ...kind }))
    .filter((edge) => edge.name !== HOST_PACKAGE);
}

function bundledNames(fields: DependencyFields): string[] {
  const bundled = fields.bundleDependencies ?? fields.bundledDependencies;
  return bundled === true ? Object.keys(fields.dependencies) : bundled || [];
}

function parseEdge(alias: string, spec: string, chain: string): { name: string; range: string } {
  const shown = `${chain} depends on ${printable(alias)} as "${printableAddress(spec)}"`;
  const target = registryTarget(alias, spec);
  if (target && !target.registry) {
    throw new PlugpenError('SOURCE_DENIED', `${shown}, which is a git, URL or file source`, {
      hint: 'Depend on a version, a range or a tag that is published in an approved registry.',
    });
  }
  if (!target?.name || !target.fetchSpec || ![alias, target.name].every(isPackageName)) {
    throw new PlugpenError('PACKAGE_INVALID', `${shown}, which is not a valid dependency`, {
      hint: 'Depend on a package by a version, a range or a tag.',
    });
  }
  return { name: target.name, range: target.fetchSpec };
}

function registryTarget(alias: string, spec: string): npa.Result | undefined {
  try {
    const parsed = npa.resolve(alias, spec || '*');
    return parsed.type === 'alias' ? (parsed as npa.AliasResult).subSpec : parsed;
  } catch {
    return undefined;
  }
}

/** Stricter than npm's rule for old names, as a name becomes part of a URL and of a path. */
export function isPackageName(name: string): boolean {
  return name.length <= 214 && PACKAGE_NAME.test(name);
}
