import { PlugpenError } from '../../../sdk/errors.ts';
import { printable } from '../../formats/text.ts';
import { fits } from '../edges.ts';
import { keyOf, type TreeNode } from '../node.ts';
import type { Layout } from './lay-out.ts';
import { chainOf, isMet, lookUp, type Need, type Place, targetOf } from './place.ts';
import type { LayoutContext } from './places.ts';

/** The places that the plugin needs, nearest first. An optional peer alone keeps none. */
export function neededIn({ root }: Layout): Place[] {
  const places = new Set([root]);
  for (const place of places) {
    if (place.missing && place !== root) continue;
    for (const need of place.needs.values()) {
      const target = !(need.peer && need.optional) && serverOf(need);
      if (target && !target.missing) places.add(target);
    }
    for (const [, child] of bundledAt(place)) places.add(child);
  }
  return [...places];
}

/** Links the packages as Node would find them in the layout. */
export function toTree(layout: Layout, { read, warnings, plugin }: LayoutContext): TreeNode {
  const { root } = layout;
  dropMissing(layout);
  const nodes = new Map<Place, TreeNode>();
  const copies = new Map<string, number>();
  const tree = nodeFor(root);
  for (const place of neededIn(layout)) nodeFor(place);
  for (const [place, node] of nodes) {
    const leftOut: Need[] = [];
    for (const need of place.needs.values()) {
      const server = serverOf(need);
      const target = server && nodes.get(server);
      if (target) node.links.set(need.alias, target);
      else if (need.optional && !need.peer) leftOut.push(need);
      if (!target || !need.peer || fits(target, need.wanted)) continue;
      const asked = printable(`${need.alias}@${need.wanted.range}`);
      warnings.add(`${keyOf(node)} asks for the peer ${asked}, but gets ${keyOf(target)}.`);
    }
    for (const { alias, peer } of node.edges) {
      if (peer && alias === plugin.name) node.links.set(alias, tree);
    }
    for (const [reason, needs] of byReason(leftOut, layout)) {
      const names = printable(needs.map(({ alias }) => alias).join(', '));
      warnings.add(`${keyOf(node)} does without the optional ${names}: ${reason}`);
    }
    node.findUndeclared = (alias) => {
      const found = lookUp(place, alias);
      return found && nodes.get(found);
    };
  }
  return tree;

  function nodeFor(place: Place, bundledKey?: string): TreeNode {
    const known = nodes.get(place);
    if (known) return known;
    const { name, version, release, packed } = place;
    const copy = (copies.get(keyOf(place)) ?? 0) + 1;
    if (!bundledKey) copies.set(keyOf(place), copy);
    const key = bundledKey ?? keyOf(place) + (copy > 1 ? `~${copy}` : '');
    const integrity = read.get(keyOf(place))?.integrity;
    const download = release && integrity ? { registry: release.registry, integrity } : undefined;
    const { files = new Map(), edges = [] } = packed ?? {};
    const node = {
      key,
      name,
      version,
      files,
      edges,
      download,
      links: new Map(),
      bundled: new Map(),
    };
    nodes.set(place, node);
    for (const [alias, child] of bundledAt(place)) {
      node.bundled.set(alias, nodeFor(child, `${key}/node_modules/${alias}`));
    }
    return node;
  }
}

function bundledAt(place: Place): [string, Place][] {
  return [...place.children].filter(([, child]) => child.packed && !child.release);
}

/** A peer makes do with a version outside its range, as it does under npm. */
function serverOf(need: Need): Place | undefined {
  const target = targetOf(need);
  const isServed = isMet(need) || (need.peer && target?.dependant);
  return need.from.twins?.get(need.alias) ?? (isServed ? target : undefined);
}

function failureOf(need: Need, { failures }: Layout): PlugpenError | undefined {
  const server = serverOf(need);
  if (server) return server.missing;
  const asked = printable(`${need.alias}@${need.wanted.range}`);
  return (
    failures.get(need) ??
    new PlugpenError(
      'PACKAGE_INVALID',
      `${chainOf(need.from)} needs ${asked}, which conflicts with other packages`,
      {
        hint: `Name one version of ${need.alias} under "overrides" in package.json.`,
      },
    )
  );
}

/** A missing package takes its dependants with it, up to an optional need. */
function dropMissing(layout: Layout): void {
  const places = neededIn(layout);
  for (let changed = true; changed;) {
    changed = false;
    for (const place of places.filter((it) => !it.missing)) {
      const required = [...place.needs.values()].filter((it) => !it.optional && !it.spare);
      place.missing = [
        ...required.map((need) => failureOf(need, layout)),
        ...bundledAt(place).map(([, child]) => child.missing),
      ].find(Boolean);
      if (place.missing) changed = true;
    }
  }
  if (layout.root.missing) throw layout.root.missing;
}

function byReason(needs: Need[], layout: Layout): Map<string, Need[]> {
  const groups = new Map<string, Need[]>();
  for (const need of needs) {
    const reason = failureOf(need, layout)?.message ?? '';
    groups.set(reason, [...(groups.get(reason) ?? []), need]);
  }
  return groups;
}
