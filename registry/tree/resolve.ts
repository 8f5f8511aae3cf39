import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { checkBundled } from '../contents/bundled.ts';
import { readPublished } from '../contents/published.ts';
import type { Release } from '../fetch/packument.ts';
import type { Session } from '../fetch/session.ts';
import type { Progress } from '../formats/artifact.ts';
import type { SourcePolicy } from '../policy/policy.ts';
import { RuledOut } from '../policy/rules.ts';
import { type Edge, edgesOf } from './edges.ts';
import type { LockedTree } from './locked.ts';
import { chainOf, keyOf, type TreeNode } from './node.ts';

export interface TreeContext extends Session {
  policy: SourcePolicy;
  /** Makes every choice, when the tree has to match a lock. */
  locked?: LockedTree | undefined;
  onProgress(progress: Progress): void;
}

/**
 * Links `root` to all that it depends on, and fills in their files. Lookups and downloads start as
 * soon as they are known, but versions are chosen breadth first in a fixed order, so the tree does
 * not depend on which reply came first.
 */
export async function resolveTree(root: TreeNode, context: TreeContext): Promise<void> {
  const { client, budget, policy, locked, onProgress } = context;
  const nodes = [root];
  const lookups = new Set<string>();
  const downloads: Promise<void>[] = [];
  let done = 0;

  lookAhead(root);
  for (const node of nodes) {
    for (const edge of wantedBy(node)) {
      const chosen = locked ? follow(locked, node, edge) : choose(node, edge);
      const target = await chosen.catch((error) => blame(node, error, edge.optional && !locked));
      if (target) node.links.set(edge.alias, target);
    }
  }
  await Promise.all(downloads);
  if (locked) return locked.verify(root, nodes);
  dropMissing(nodes);
  if (root.missing) throw root.missing;
  linkOptionalPeers(nodes.filter((node) => !node.missing));

  function wantedBy(node: TreeNode): Edge[] {
    return node.edges.filter((edge) => (locked ? locked.targetOf(node, edge) : isFetched(edge)));
  }

  function lookAhead(node: TreeNode): void {
    for (const edge of wantedBy(node)) {
      const { name } = locked?.targetOf(node, edge) ?? edge;
      // A lock's link to the plugin itself needs no registry.
      if (locked && name === root.name) continue;
      if (lookups.has(name)) continue;
      lookups.add(name);
      budget.spend('packages', 1, name);
      client.prefetch(name);
    }
  }

  async function choose(node: TreeNode, edge: Edge): Promise<TreeNode | undefined> {
    const known = (edge.peer && providedTo(node, edge)) || satisfying(nodes, edge);
    if (known) return known;
    const release = await client.release(edge.name, edge.range);
    // Such a package holds a binary for one platform, and the sandbox is none of them.
    if (edge.optional && release.os.length + release.cpu.length > 0) return undefined;
    return nodes.find((other) => keyOf(other) === keyOf(release)) ?? add(release, node);
  }

  async function follow(
    lock: LockedTree,
    node: TreeNode,
    edge: Edge,
  ): Promise<TreeNode | undefined> {
    const target = lock.targetOf(node, edge);
    if (!target) return undefined;
    const known = nodes.find((other) => keyOf(other) === keyOf(target));
    return known ?? add(await client.release(target.name, target.version), node);
  }

  function add(release: Release, parent: TreeNode): TreeNode {
    const { name, version } = release;
    const subject = keyOf(release);
    // A name's first version was paid for by its lookup.
    if (nodes.some((other) => other.name === name)) budget.spend('packages', 1, subject);
    const node: TreeNode = { name, version, parent, files: new Map(), edges: [], links: new Map() };
    node.edges = edgesOf(release, chainOf(node));
    nodes.push(node);
    onProgress({ step: 'resolve', subject });
    lookAhead(node);
    downloads.push(fill(node, release).catch(context.fail));
    return node;
  }

  async function fill(node: TreeNode, release: Release): Promise<void> {
    try {
      const { files, integrity } = await readPublished(release, context);
      locked?.checkHash(keyOf(node), integrity);
      checkBundled(files, keyOf(node), policy);
      node.files = files;
      node.download = { registry: release.registry, integrity };
    } catch (error) {
      blame(node, error, false);
    }
    onProgress({ step: 'download', subject: keyOf(node), done: ++done, total: nodes.length - 1 });
  }
}

/** npm does not install optional peers either. */
function isFetched(edge: Edge): boolean {
  return !(edge.peer && edge.optional);
}

/** A peer is the instance that the nearest dependant is or uses, whatever its version. */
function providedTo(node: TreeNode, edge: Edge): TreeNode | undefined {
  for (let above = node.parent; above; above = above.parent) {
    const provided = above.name === edge.name ? above : above.links.get(edge.alias);
    if (provided) return provided;
  }
  return undefined;
}

/** The highest dependency already in the tree that an edge accepts. */
function satisfying(nodes: TreeNode[], { name, range }: Edge): TreeNode | undefined {
  return nodes
    .filter((it) => it.parent && it.name === name && semver.satisfies(it.version, range, true))
    .toSorted((a, b) => semver.rcompare(a.version, b.version, true))[0];
}

/** Throws `error` with the chain added, but notes a package that may yet prove optional. */
function blame(node: TreeNode, error: unknown, optional: boolean): undefined {
  if (!(error instanceof PlugpenError)) throw error;
  const { code, message, hint, cause } = error;
  const chain = chainOf(node);
  const explained = message.includes(chain)
    ? error
    : new PlugpenError(code, `${message} (through ${chain})`, { hint, cause });
  if (code !== 'PACKAGE_NOT_FOUND' && !(error instanceof RuledOut)) throw explained;
  if (!optional) node.missing ??= explained;
}

/** A missing package takes its dependants with it, up to an optional edge. */
function dropMissing(nodes: TreeNode[]): void {
  const dependants = new Map(nodes.map((node) => [node, [] as { node: TreeNode; edge: Edge }[]]));
  for (const node of nodes) {
    for (const edge of node.edges) {
      const target = node.links.get(edge.alias);
      if (target) dependants.get(target)?.push({ node, edge });
    }
  }
  const missing = new Set(nodes.filter((node) => node.missing));
  for (const gone of missing) {
    for (const { node, edge } of dependants.get(gone) ?? []) {
      node.links.delete(edge.alias);
      if (edge.optional) continue;
      node.missing ??= gone.missing;
      missing.add(node);
    }
  }
}

function linkOptionalPeers(nodes: TreeNode[]): void {
  for (const node of nodes) {
    for (const edge of node.edges.filter((it) => !isFetched(it))) {
      const target = providedTo(node, edge) ?? satisfying(nodes, edge);
      if (target && !target.missing) node.links.set(edge.alias, target);
    }
  }
}
