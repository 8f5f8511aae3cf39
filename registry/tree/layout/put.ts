import {
  ancestry,
  attach,
  deepestFor,
  descendants,
  detach,
  isAtLeast,
  isMet,
  isSameRelease,
  isWaiting,
  lookUp,
  type Need,
  needsOn,
  type Place,
  serves,
  targetOf,
} from './place.ts';
import {
  canReplace,
  deepestOf,
  judge,
  onlyNeededBy,
  peerGroupsOf,
  type Question,
  type Verdict,
} from './verdict.ts';

export interface Changes {
  /** Makes the folder for a candidate. */
  create(candidate: Place): Place;
  /** The needs of a place have to be looked at, perhaps once more. */
  revisit(place: Place): void;
  /** Lets the application run. It comes before each step that may walk the whole tree. */
  pause(): Promise<void>;
}

/** Puts a candidate and its peers as high up as they fit. Of peers in conflict, the first stays. */
export async function put(request: Omit<Question, 'target'>, changes: Changes): Promise<void> {
  const { candidate, need } = request;
  if (targetOf(need) && isMet(need)) return;
  await changes.pause();
  const { target, verdict } = highestFit(request) ?? {};
  if (!target || verdict === 'keep') {
    need.settled = !target || (need.peer && !isMet(need));
    if (target) await dropRedundant(descendants(target), changes);
    if (target) uncover(need, target, changes);
    return;
  }
  // Versions that need each other in turn would otherwise nest without end.
  const twin = ancestry(target).find((it) => it.parent && isSameRelease(it, candidate));
  if (twin?.alias === candidate.alias && twin !== target) {
    need.from.twins = (need.from.twins ?? new Map()).set(need.alias, twin);
    need.settled = true;
    return;
  }
  const placed = changes.create(candidate);
  const old = target.children.get(placed.alias);
  if (old) await replace(old, placed, target, changes);
  else attach(placed, target);
  for (const other of descendants(target).filter((it) => it.alias === placed.alias)) {
    await dropRedundant([other], changes);
    if (other.parent) await dropRedundant([...other.children.values()], changes);
  }
  uncover(need, target, changes);
  changes.revisit(placed);
  for (const it of needsOn(placed)) if (!isMet(it) && !it.settled) changes.revisit(it.from);
  for (const peerNeed of placed.needs.values()) {
    const peer =
      peerNeed.peer && !isMet(peerNeed) && candidate.parent?.children.get(peerNeed.alias);
    if (!peer || !serves(peer, peerNeed) || !placed.parent) continue;
    await put({ candidate: peer, need: peerNeed, outer: { ...request, target } }, changes);
  }
}

/** Takes out stale copies that hide the one in `target` from a need which it was chosen for. */
function uncover(need: Need, target: Place, changes: Changes): void {
  const chosen = target.children.get(need.alias);
  if (need.peer || !chosen || !serves(chosen, need)) return;
  for (let held = targetOf(need); held && !held.fixed && !isMet(need); held = targetOf(need)) {
    for (const { from } of needsOn(held)) changes.revisit(from);
    detach(held);
  }
}

function highestFit(
  request: Omit<Question, 'target'>,
): { target: Place; verdict: Verdict } | undefined {
  let best: { target: Place; verdict: Verdict } | undefined;
  for (const target of ancestry(deepestOf(request))) {
    if (target.parent && target.needs.get(request.need.alias)?.peer) continue;
    const { alone, withPeers } = judge({ ...request, target });
    if (withPeers === 'conflict') {
      return best ?? (alone === 'conflict' ? undefined : { target, verdict: alone });
    }
    best = { target, verdict: withPeers };
  }
  return best;
}

async function replace(old: Place, placed: Place, target: Place, changes: Changes): Promise<void> {
  const dropped = [...old.needs.values()].filter(({ alias }) => !placed.needs.has(alias));
  const formerly = await onlyBroughtBy(dropped, changes);
  const entries: Need[] = [];
  for (const need of needsOn(old)) {
    if (!need.peer || need.from.parent !== target || need.settled || serves(placed, need)) continue;
    await changes.pause();
    entries.push(...peerGroupsOf(need.from).keys());
  }
  const movable = entries.filter((entry) => deepestFor(entry.from, entry.alias) !== target);
  const displaced = await onlyBroughtBy(movable, changes);
  for (const child of old.children.values()) {
    if (!child.fixed && !placed.children.has(child.alias)) attach(child, placed);
  }
  attach(placed, target);
  const unfit = [...placed.needs.values()]
    .filter((need) => !isMet(need))
    .flatMap((need) => targetOf(need) ?? []);
  // The newcomer's own needs keep nothing, so what only it shares with them is picked anew.
  const keeps = (need: Need): boolean =>
    need.from !== placed && targetOf(need) !== placed && isMet(need);
  for (const place of onlyNeededBy([...unfit, ...formerly], keeps)) {
    if (place !== placed && !place.fixed) detach(place);
  }
  for (const place of displaced.filter((it) => it !== placed && !it.fixed)) {
    await changes.pause();
    for (const { from } of needsOn(place)) changes.revisit(from);
    detach(place);
  }
}

/** What each need leads to, with all that only that needs. */
async function onlyBroughtBy(needs: Need[], { pause }: Changes): Promise<Place[]> {
  const groups: Place[][] = [];
  for (const place of needs.flatMap((need) => targetOf(need) ?? [])) {
    await pause();
    groups.push([...onlyNeededBy([place], (it) => targetOf(it) !== place)]);
  }
  return groups.flat();
}

async function dropRedundant(places: Place[], { pause }: Changes): Promise<void> {
  for (const place of places) {
    await pause();
    dropIfRedundant(place);
  }
}

/** Takes out a copy that the one further up makes needless. */
function dropIfRedundant(place: Place): void {
  if (place.fixed || !place.parent?.parent) return;
  const above = lookUp(place.parent.parent, place.alias);
  const needs = needsOn(place);
  // What needs a pin may itself not have been taken up yet.
  if (isWaiting(place) && needs.length === 0 && !(above && isSameRelease(above, place))) return;
  const isCovered =
    above &&
    (isSameRelease(above, place)
      ? needs.every((need: Need) => serves(above, need) || !serves(place, need))
      : isAtLeast(above, place) && canReplace(above, place));
  if (needs.length > 0 && !isCovered) return;
  const orphans = onlyNeededBy([place], (need) => targetOf(need) !== place && isMet(need));
  for (const orphan of orphans) if (!orphan.fixed) detach(orphan);
}
