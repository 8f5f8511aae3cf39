import { setImmediate } from 'node:timers/promises';
import { PlugpenError } from '../../../sdk/errors.ts';
import { MAX_PATH_DEPTH } from '../../contents/files.ts';
import { withChain } from '../context.ts';
import { listedEdges } from '../edges.ts';
import { keyOf } from '../node.ts';
import { isWithin, type Override } from '../overrides.ts';
import type { Pin } from '../pins.ts';
import { benchFor, candidateFor } from './candidates.ts';
import {
  ancestry,
  chainOf,
  descendants,
  detach,
  isMet,
  isWaiting,
  type Need,
  newPlace,
  type Place,
  serves,
  targetOf,
} from './place.ts';
import {
  addPins,
  fillFromFiles,
  fillFromRelease,
  isUnavailable,
  type LayoutContext,
  linkPins,
  pickFor,
  setNeeds,
} from './places.ts';
import { put } from './put.ts';

const MAX_VISITS = 20_000;
const TURN_MS = 10;

export interface Layout {
  root: Place;
  /** Why a need got no release. */
  failures: Map<Need, PlugpenError>;
}

/**
 * The folders that `npm install` would make: first those of the lock file, then one for each need
 * that is not met, shallow ones first. Lookups and downloads start as soon as they are known, but
 * the order of choices does not depend on which reply came first.
 */
export async function layOut(
  overrides: Override,
  pins: Pin[],
  context: LayoutContext,
): Promise<Layout> {
  const { plugin, releases, signal } = context;
  const root = newPlace(plugin.name, plugin, overrides);
  const failures = new Map<Need, PlugpenError>();
  /** The package among whose needs a place's peers were matched. */
  const sources = new Map<Place, Place>();
  const queue = new Map<Place, string>();
  const pick = (need: Need): Promise<Place | undefined> => pickFor(need, context, failures);
  let arePinsLinked = false;
  let turnEnds = 0;
  fillFromFiles(root, plugin, context);
  addPins(root, pins, false);
  revisit(root);
  for (let visits = 0; queue.size > 0; visits++) {
    await setImmediate(undefined, { signal });
    const [place] = [...queue].reduce((a, b) => (a[1].localeCompare(b[1], 'en') <= 0 ? a : b));
    queue.delete(place);
    const above = ancestry(place);
    if (above.at(-1) !== root) continue;
    if (visits > MAX_VISITS || above.length > MAX_PATH_DEPTH) {
      throw new PlugpenError('PACKAGE_TOO_LARGE', `The tree of ${keyOf(root)} does not settle`, {
        hint: `Name a version of ${place.name} under "overrides" in package.json.`,
      });
    }
    await followMet(place);
    await meetNeeds(place);
    await followMet(place);
  }
  return { root, failures };

  function revisit(place: Place): void {
    if (isWaiting(place)) return;
    const path = ancestry(place).map(({ alias }) => alias);
    const depth = String(path.length).padStart(3, '0');
    queue.set(place, `${depth}${path.toReversed().join('/node_modules/')}`);
    for (const need of place.needs.values()) {
      if (!(need.peer && need.optional)) releases.lookAhead(need.wanted.name);
    }
    for (const child of place.children.values()) if (child.packed && !child.release) revisit(child);
  }

  /** Takes up the pins that `start` leads to, and hands narrower overrides down. */
  async function followMet(start: Place): Promise<void> {
    const places = [start];
    for (const place of places) {
      for (const need of place.needs.values()) {
        const target = targetOf(need);
        if (!target || !(serves(target, need) || need.settled)) continue;
        if (need.peer && need.optional) continue;
        if (target.pin && !target.dependant) await takeUp(target, target.pin, need);
        else if (need.scope === target.scope || !isWithin(need.scope, target.scope)) continue;
        else narrow(target, need.scope);
        revisit(target);
        places.push(target);
      }
    }
  }

  async function takeUp(place: Place, { name, version, source }: Pin, need: Need): Promise<void> {
    place.dependant = need.from;
    place.scope = need.scope;
    place.needs = new Map();
    try {
      const release = await releases.pick({ name, range: version });
      const { os, cpu } = context.read.get(keyOf(release))?.fields ?? release;
      if (need.optional && !need.peer && os.length + cpu.length > 0) return detach(place);
      fillFromRelease(place, release, context);
      void releases.download(release);
    } catch (error) {
      place.missing = withChain(error, `${chainOf(need.from)}, as pinned by the ${source}`);
      if (!isUnavailable(error)) throw place.missing;
    }
  }

  function narrow(place: Place, scope: Override): void {
    const { packed, release } = place;
    place.scope = scope;
    setNeeds(place, packed?.edges ?? (release ? listedEdges(release, place.name) : []), context);
  }

  async function meetNeeds(place: Place): Promise<void> {
    const peers = benchFor(sources.get(place) ?? place);
    const chosen: { need: Need; candidate: Place }[] = [];
    for (const need of place.needs.values()) {
      if (need.settled || (targetOf(need) ? isMet(need) : need.peer && need.optional)) continue;
      const bench = need.peer ? peers : benchFor(place);
      const known = bench.needs.has(need.alias) && bench.children.get(need.alias);
      const candidate =
        known && serves(known, need) ? known : await candidateFor(need, bench, pick);
      if (!candidate) continue;
      chosen.push({ need, candidate });
      const source = (need.peer && sources.get(place)) || place;
      for (const member of descendants(bench)) {
        sources.set(member, source);
        if (member.dependant === bench) member.dependant = source;
      }
    }
    if (chosen.length > 0 && !arePinsLinked) {
      linkPins(root, context);
      arePinsLinked = true;
    }
    for (const request of chosen) {
      if (ancestry(place).at(-1) === root) await put(request, { create, revisit, pause });
    }
  }

  async function pause(): Promise<void> {
    if (performance.now() < turnEnds) return;
    await setImmediate(undefined, { signal });
    turnEnds = performance.now() + TURN_MS;
  }

  function create(candidate: Place): Place {
    const { alias, scope, release, dependant } = candidate;
    const place = { ...newPlace(alias, candidate, scope), dependant };
    sources.set(place, sources.get(candidate) ?? root);
    if (release) void releases.download(release);
    return release ? fillFromRelease(place, release, context) : place;
  }
}
