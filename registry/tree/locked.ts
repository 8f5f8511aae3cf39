import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { own } from '../../sdk/parsing/own.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { type Lock, lockSchema } from '../formats/artifact.ts';
import { printable } from '../formats/text.ts';
import { type TreeContext, withChain } from './context.ts';
import { edgesOf, isPackageName, listedEdges } from './edges.ts';
import { linkAsLocked, misfit } from './locked-links.ts';
import { keyOf, type TreeNode } from './node.ts';
import type { Packed } from './packed.ts';
import { Releases } from './releases.ts';

const MAX_COPIES = 20_000;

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
      if (isValid && key.replace(/~\d{1,5}$/, '') === keyOf(entry)) continue;
      throw misfit(`its entry "${key}" is malformed`);
    }
  }

  checkPluginHash(subject: string, integrity: string): void {
    compareHashes(subject, integrity, this.#lock.integrity);
  }

  /** Fetches all of the lock's packages at once, and links them. `json` is the package.json. */
  async rebuild(plugin: Packed, json: unknown, context: TreeContext): Promise<TreeNode> {
    const lock = this.#lock;
    const releases = new Releases(context);
    const root = nodeOf(keyOf(plugin), plugin);
    const entries = this.#entriesFrom(root.key);
    if (entries.length > MAX_COPIES) throw misfit(`it has more than ${MAX_COPIES} packages`);
    for (const { entry } of entries) releases.lookAhead(entry.name);
    const fetched = entries.map(async ({ key, entry, chain }) => {
      try {
        const release = await releases.pick({ name: entry.name, range: entry.version });
        const { packed, integrity } = await releases.download(release);
        compareHashes(key, integrity, entry.integrity);
        const download = { registry: release.registry, integrity };
        const released = [listedEdges(release, key)];
        return { node: { ...nodeOf(key, packed), download }, entry, released };
      } catch (error) {
        throw withChain(error, chain);
      }
    });
    const released = [listedEdges(plugin.fields, root.key), edgesOf(plugin.fields, root.key)];
    const carriers = [{ node: root, entry: lock, released }, ...(await Promise.all(fetched))];
    linkAsLocked(root, carriers, json, context.app);
    return root;
  }

  /** Every entry, with the chain that leads to it. */
  #entriesFrom(root: string): { key: string; entry: Lock['packages'][string]; chain: string }[] {
    const { packages, dependencies } = this.#lock;
    const chains = new Map([[root, root]]);
    for (const [key, chain] of chains) {
      const links = key === root ? dependencies : own(packages, key)?.dependencies;
      for (const next of Object.values(links ?? {})) {
        if (!chains.has(next)) chains.set(next, `${chain} > ${printable(next)}`);
      }
    }
    return Object.entries(packages).map(([key, entry]) => {
      const chain = key === root ? undefined : chains.get(key);
      if (chain === undefined) throw misfit(`nothing depends on ${key}`);
      return { key, entry, chain };
    });
  }
}

function nodeOf(key: string, { name, version, files, edges, bundled }: Packed): TreeNode {
  const node: TreeNode = { key, name, version, files, edges, links: new Map(), bundled: new Map() };
  for (const [alias, inner] of bundled) {
    // A folder holds one package, and the carrier's own dependency comes first.
    if (edges.some((edge) => edge.alias === alias)) continue;
    node.bundled.set(alias, nodeOf(`${key}/node_modules/${alias}`, inner));
  }
  return node;
}

function compareHashes(subject: string, actual: string, locked: string | undefined): void {
  if (actual === locked) return;
  throw new PlugpenError('INTEGRITY_MISMATCH', `${subject} does not match the hash in the lock`, {
    hint: 'The package or the lock has been changed. Find out which before using either.',
  });
}
