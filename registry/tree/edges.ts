import npa from 'npm-package-arg';
import { PlugpenError } from '../../sdk/errors.ts';
import { fitsRange } from '../fetch/packument.ts';
import type { DependencyFields } from '../formats/package-json.ts';
import { printable, printableAddress } from '../formats/text.ts';

/** The host supplies this package, so none of that name is ever fetched. */
export const HOST_PACKAGE = 'plugpen';

const MAX_EDGES = 1000;
const PACKAGE_NAME = /^(?:@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/;

/** One package's request for another, as its package.json words it. */
export interface Edge {
  /** The name that the code imports. */
  alias: string;
  spec: string;
  peer: boolean;
  optional: boolean;
  /** A bundle should have brought it. It is fetched if it can be, but npm would not insist. */
  spare?: boolean;
}

/** What a spec asks of a registry. Behind `npm:`, the name differs from the alias. */
export interface Wanted {
  name: string;
  range: string;
}

/** What `fields` asks for, sorted by alias. `chain` leads to the package that asks. */
export function edgesOf(fields: DependencyFields, chain: string): Edge[] {
  const edges = new Map<string, Edge>();
  for (const [alias, spec] of Object.entries(fields.peerDependencies)) {
    const optional = fields.peerDependenciesMeta[alias]?.optional === true;
    edges.set(alias, { alias, spec, peer: true, optional });
  }
  for (const [alias, spec] of Object.entries(fields.dependencies)) {
    edges.set(alias, { alias, spec, peer: false, optional: false });
  }
  for (const [alias, spec] of Object.entries(fields.optionalDependencies)) {
    edges.set(alias, { alias, spec, peer: false, optional: true });
  }
  edges.delete(HOST_PACKAGE);
  if (edges.size > MAX_EDGES) {
    throw new PlugpenError('PACKAGE_INVALID', `${chain} has more than ${MAX_EDGES} dependencies`);
  }
  return [...edges.values()]
    .filter(({ alias, spec }) => wantedBy(alias, spec)?.name !== HOST_PACKAGE)
    .toSorted((a, b) => (a.alias < b.alias ? -1 : 1));
}

/** What `fields` asks for, less what the tarball is said to bring. */
export function listedEdges(fields: DependencyFields, chain: string): Edge[] {
  const bundled = new Set(bundledNames(fields));
  return edgesOf(fields, chain).filter(({ alias }) => !bundled.has(alias));
}

export function bundledNames(
  fields: Pick<DependencyFields, 'dependencies' | 'bundleDependencies' | 'bundledDependencies'>,
): string[] {
  const bundled = fields.bundleDependencies ?? fields.bundledDependencies;
  return bundled === true ? Object.keys(fields.dependencies) : bundled || [];
}

/** Undefined unless `spec` is a version, a range or a tag of a package with a valid name. */
export function wantedBy(alias: string, spec: string): Wanted | undefined {
  const { registry, name, fetchSpec } = registryTarget(alias, spec) ?? {};
  if (!registry || !name || !fetchSpec || ![alias, name].every(isPackageName)) return undefined;
  return { name, range: fetchSpec };
}

/** Why `wantedBy` has no answer. */
export function specRefusal(alias: string, spec: string, chain: string): PlugpenError {
  const shown = `${chain} depends on ${printable(alias)} as "${printableAddress(spec)}"`;
  const target = registryTarget(alias, spec);
  if (target && !target.registry) {
    return new PlugpenError('SOURCE_DENIED', `${shown}, which is a git, URL or file source`, {
      hint: 'Depend on a version, a range or a tag that is published in an approved registry.',
    });
  }
  return new PlugpenError('PACKAGE_INVALID', `${shown}, which is not a valid dependency`, {
    hint: 'Depend on a package by a version, a range or a tag.',
  });
}

export function fits(found: { name: string; version: string }, wanted?: Wanted): boolean {
  return found.name === wanted?.name && fitsRange(found.version, wanted.range);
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
