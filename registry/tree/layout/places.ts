import { hasCode, type PlugpenError } from '../../../sdk/errors.ts';
import { Forbidden } from '../../fetch/http.ts';
import type { Release } from '../../fetch/packument.ts';
import { RuledOut } from '../../policy/rules.ts';
import { type TreeContext, withChain } from '../context.ts';
import { type Edge, HOST_PACKAGE, listedEdges, specRefusal, wantedBy } from '../edges.ts';
import { keyOf } from '../node.ts';
import { applyOverrides } from '../overrides.ts';
import type { Packed } from '../packed.ts';
import { type Pin, readPins, SHRINKWRAP } from '../pins.ts';
import type { Download, Releases } from '../releases.ts';
import {
  attach,
  chainOf,
  descendants,
  isWaiting,
  type Need,
  newPlace,
  type Place,
} from './place.ts';

export interface LayoutContext extends TreeContext {
  releases: Releases;
  plugin: Packed;
  /** The tarballs that have been read. For the others, the registry's word has to do. */
  read: Map<string, Download>;
}

/** Whether an install can go on after `error`, if the package proves optional. */
export function isUnavailable(error: unknown): boolean {
  return (
    error instanceof Forbidden || error instanceof RuledOut || hasCode(error, 'PACKAGE_NOT_FOUND')
  );
}

/** Gives a place the needs of a release, and what its tarball brings along. */
export function fillFromRelease(place: Place, release: Release, context: LayoutContext): Place {
  const packed = context.read.get(keyOf(release))?.packed;
  place.release = release;
  if (!packed) setNeeds(place, listedEdges(release, chainOf(place)), context);
  else {
    fillFromFiles(place, packed, context);
    addPins(place, readPins(packed.files, SHRINKWRAP, keyOf(release)), true);
  }
  return place;
}

export function fillFromFiles(place: Place, packed: Packed, context: LayoutContext): void {
  place.packed = packed;
  setNeeds(place, packed.edges, context);
  for (const [alias, inner] of packed.bundled) {
    const child = { ...newPlace(alias, inner, place.scope), dependant: place, fixed: true };
    child.scope = applyOverrides(place.scope, { alias, spec: inner.version }).scope;
    fillFromFiles(attach(child, place), inner, context);
  }
}

/** Lays out a lock file. Nothing is fetched for a pin until something needs it. */
export function addPins(owner: Place, pins: Pin[], fixed: boolean): void {
  for (const pin of pins) {
    const alias = pin.path.at(-1) ?? '';
    let parent: Place | undefined = owner;
    for (const folder of pin.path.slice(0, -1)) parent = parent?.children.get(folder);
    if (!parent || parent.children.has(alias)) continue;
    attach({ ...newPlace(alias, pin, owner.scope), pin, fixed }, parent);
  }
}

/** Gives waiting pins the needs that their lock lists, which decide what goes with a stale one. */
export function linkPins(root: Place, context: LayoutContext): void {
  for (const place of descendants(root).filter(isWaiting)) {
    setNeeds(place, place.pin?.edges() ?? [], context);
  }
}

export function setNeeds(place: Place, edges: Edge[], { app, plugin }: LayoutContext): void {
  place.needs = new Map();
  for (const edge of edges) {
    const { alias } = edge;
    if (edge.peer && (alias === app?.name || alias === plugin.name)) continue;
    const { spec, scope } = applyOverrides(place.scope, edge);
    const wanted = wantedBy(alias, spec);
    // The registry's word is not enough for a refusal, as the tarball may say otherwise.
    const isCertain = spec !== edge.spec || (place.packed && !edge.spare);
    if (!wanted && isCertain && !isWaiting(place)) throw specRefusal(alias, spec, chainOf(place));
    if (!wanted || wanted.name === HOST_PACKAGE) continue;
    place.needs.set(alias, { ...edge, from: place, wanted, scope });
  }
}

/** The release for a need. Where there is none, `failures` says why. */
export async function pickFor(
  need: Need,
  context: LayoutContext,
  failures: Map<Need, PlugpenError>,
): Promise<Place | undefined> {
  try {
    const release = await context.releases.pick(need.wanted);
    const { os, cpu } = context.read.get(keyOf(release))?.fields ?? release;
    // Such a package holds a binary for one platform, and the sandbox is none of them.
    if (need.optional && !need.peer && os.length + cpu.length > 0) {
      throw new RuledOut('the sandbox is none of the platforms under "os" and "cpu"');
    }
    const place = { ...newPlace(need.alias, release, need.scope), dependant: need.from };
    return fillFromRelease(place, release, context);
  } catch (error) {
    const explained = withChain(error, chainOf(need.from));
    // An optional peer is looked up only to leave room for it.
    if (!isUnavailable(error) && !(need.peer && need.optional)) throw explained;
    failures.set(need, explained);
    return undefined;
  }
}
