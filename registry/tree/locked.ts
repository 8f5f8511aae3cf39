import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { own } from '../../sdk/parsing/own.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { fitsRange } from '../fetch/packument.ts';
import { type Lock, lockSchema } from '../formats/artifact.ts';
import { printable } from '../formats/text.ts';
import { type Edge, isPackageName } from './edges.ts';
import { chainOf, keyOf, type TreeNode } from './node.ts';

const HINT = 'Export the lock again from a host that has the plugin installed.';

interface Target {
  name: string;
  version: string;
}

/**
 * A lock that nobody vouches for. It may choose among what the packages declare, and no more: it
 * names no registry, and it cannot add, drop or swap a dependency.
 */
export class LockedTree {
  readonly #lock: Lock;

  constructor(lock: Lock) {
    this.#lock = parseOrThrow(lockSchema, lock, 'INTEGRITY_MISMATCH', 'The lock');
    for (const [key, entry] of Object.entries(this.#lock.packages)) {
      const isValid = isPackageName(entry.name) && semver.valid(entry.version, true);
      if (!isValid || key !== keyOf(entry)) throw misfit(`its entry "${key}" is malformed`);
    }
  }

  /** The package that the lock gives an edge. Only an optional edge may have none. */
  targetOf(node: TreeNode, edge: Edge): Target | undefined {
    const key = own(this.#linksOf(node), edge.alias);
    if (key === undefined && edge.optional) return undefined;
    const root = rootOf(node);
    const target = key === keyOf(root) ? root : own(this.#lock.packages, key ?? '');
    if (!target) throw misfit(`it lacks ${edge.alias}, which ${chainOf(node)} needs`);
    // A peer takes what its dependant has. `verify` checks that once the tree is known.
    if (!edge.peer && !fits(target, edge)) throw wrongTarget(node, edge, target);
    return target;
  }

  checkPluginHash(subject: string, integrity: string): void {
    compareHashes(subject, integrity, this.#lock.integrity);
  }

  checkHash(key: string, integrity: string): void {
    compareHashes(key, integrity, own(this.#lock.packages, key)?.integrity);
  }

  /** Throws unless `nodes` are all of the lock, and each is there because a package asks for it. */
  verify(root: TreeNode, nodes: TreeNode[]): void {
    for (const { missing } of nodes) if (missing) throw missing;
    const links = nodes.flatMap((node) =>
      node.edges.flatMap((edge) => {
        const target = node.links.get(edge.alias);
        return target ? [{ node, edge, target }] : [];
      }),
    );
    const provided = new Set([`${root.name} ${keyOf(root)}`]);
    for (const { edge, target } of links.filter((it) => fits(it.target, it.edge))) {
      provided.add(`${edge.alias} ${keyOf(target)}`).add(`${target.name} ${keyOf(target)}`);
    }
    for (const { node, edge, target } of links) {
      const names = [edge.alias, edge.name];
      if (names.some((name) => provided.has(`${name} ${keyOf(target)}`))) continue;
      throw wrongTarget(node, edge, target);
    }
    for (const node of nodes) {
      const extra = Object.keys(this.#linksOf(node)).find((alias) => !node.links.has(alias));
      if (extra !== undefined) throw misfit(`${keyOf(node)} does not depend on ${extra}`);
    }
    const used = new Set(nodes.filter((node) => node !== root).map(keyOf));
    const unused = Object.keys(this.#lock.packages).find((key) => !used.has(key));
    if (unused !== undefined) throw misfit(`nothing depends on ${unused}`);
  }

  #linksOf(node: TreeNode): Record<string, string> {
    const entry = node.parent ? own(this.#lock.packages, keyOf(node)) : this.#lock;
    return entry?.dependencies ?? {};
  }
}

function fits({ name, version }: Target, edge: Edge): boolean {
  return name === edge.name && fitsRange(version, edge.range);
}

function rootOf(node: TreeNode): TreeNode {
  return node.parent ? rootOf(node.parent) : node;
}

function compareHashes(subject: string, actual: string, locked: string | undefined): void {
  if (actual === locked) return;
  throw new PlugpenError('INTEGRITY_MISMATCH', `${subject} does not match the hash in the lock`, {
    hint: 'The package or the lock has been changed. Find out which before using either.',
  });
}

function wrongTarget(node: TreeNode, { name, range }: Edge, target: Target): PlugpenError {
  return misfit(`it has ${keyOf(target)} where ${chainOf(node)} asks for ${name}@${range}`);
}

function misfit(reason: string): PlugpenError {
  const message = `The lock does not fit: ${printable(reason)}`;
  return new PlugpenError('INTEGRITY_MISMATCH', message, { hint: HINT });
}
