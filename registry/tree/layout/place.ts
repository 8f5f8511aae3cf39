import semver from 'semver';
import type { PlugpenError } from '../../../sdk/errors.ts';
import type { Release } from '../../fetch/packument.ts';
import { type Edge, fits, type Wanted } from '../edges.ts';
import { keyOf } from '../node.ts';
import { contradict, type Override } from '../overrides.ts';
import type { Packed } from '../packed.ts';
import type { Pin } from '../pins.ts';

/** A folder in the node_modules that npm would write, or a candidate for one. */
export interface Place {
  alias: string;
  name: string;
  version: string;
  scope: Override;
  needs: Map<string, Need>;
  children: Map<string, Place>;
  /** The package in whose node_modules it lies. */
  parent?: Place | undefined;
  /** The first package that asked for it. */
  dependant?: Place | undefined;
  release?: Release | undefined;
  packed?: Packed | undefined;
  pin?: Pin | undefined;
  /** It came with a package, in its bundle or its shrinkwrap, and is not merged with others. */
  fixed?: boolean;
  /** The folders above that serve a need, where npm would end a cycle with a link. */
  twins?: Map<string, Place>;
  /** Why it cannot be had. Only an optional need survives that. */
  missing?: PlugpenError | undefined;
}

/** An edge of a place, after overrides. */
export interface Need extends Edge {
  from: Place;
  wanted: Wanted;
  scope: Override;
  /** Nothing more is tried for it. */
  settled?: boolean;
}

export function newPlace(
  alias: string,
  { name, version }: { name: string; version: string },
  scope: Override,
): Place {
  return { alias, name, version, scope, needs: new Map(), children: new Map() };
}

export function attach(place: Place, parent: Place): Place {
  const old = parent.children.get(place.alias);
  if (old) old.parent = undefined;
  parent.children.set(place.alias, place);
  place.parent = parent;
  return place;
}

export function detach(place: Place): void {
  place.parent?.children.delete(place.alias);
  place.parent = undefined;
}

/** What Node finds for `alias` from a folder. */
export function lookUp(from: Place | undefined, alias: string): Place | undefined {
  return from && (from.children.get(alias) ?? lookUp(from.parent, alias));
}

export function targetOf(need: Need): Place | undefined {
  return lookUp(need.from, need.alias);
}

/** Whether it is a pin that the plugin has not led to so far. */
export function isWaiting(place: Place): boolean {
  return place.pin !== undefined && !place.dependant;
}

export function serves(place: Place, need: Need): boolean {
  return fits(place, need.wanted) && !(place.needs.size > 0 && contradict(place.scope, need.scope));
}

export function isMet(need: Need): boolean {
  const target = targetOf(need);
  return target ? serves(target, need) : need.optional;
}

/** `place` and the folders above it, nearest first. */
export function ancestry(place: Place): Place[] {
  return place.parent ? [place, ...ancestry(place.parent)] : [place];
}

/** `place` and the folders below it, outer ones first. */
export function descendants(place: Place): Place[] {
  const places = [place];
  for (const { children } of places) places.push(...children.values());
  return places;
}

export function needsOn(place: Place): Need[] {
  const needs: Need[] = [];
  for (const from of place.parent ? descendants(place.parent) : []) {
    const need = from.needs.get(place.alias);
    if (need && targetOf(need) === place) needs.push(need);
  }
  return needs;
}

/** `start`, and all that the needs which pass `follows` lead to. */
export function reachedFrom(start: Place[], follows: (need: Need) => boolean): Set<Place> {
  const places = new Set(start);
  for (const place of places) {
    for (const need of place.needs.values()) {
      const target = follows(need) && targetOf(need);
      if (target) places.add(target);
    }
  }
  return places;
}

/** The deepest folder for `alias`: a package cannot hold its own peer. */
export function deepestFor(start: Place, alias: string): Place {
  return start.parent && start.needs.get(alias)?.peer ? deepestFor(start.parent, alias) : start;
}

export function isSameRelease(a: Place, b: Place): boolean {
  return keyOf(a) === keyOf(b);
}

export function isAtLeast(a: Place, b: Place): boolean {
  const comparable = semver.valid(a.version, true) && semver.valid(b.version, true);
  return Boolean(comparable) && semver.gte(a.version, b.version, true);
}

/** How the plugin came to need a place, as `plugin@1.0.0 > a@2.0.0 > b@3.0.0`. */
export function chainOf(place: Place): string {
  const chain = new Set([place]);
  for (const { dependant } of chain) if (dependant) chain.add(dependant);
  return [...chain].map(keyOf).toReversed().join(' > ');
}
