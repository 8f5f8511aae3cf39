import {
  ancestry,
  deepestFor,
  descendants,
  isAtLeast,
  isMet,
  isSameRelease,
  lookUp,
  type Need,
  needsOn,
  type Place,
  reachedFrom,
  serves,
  targetOf,
} from './place.ts';

export type Verdict = 'add' | 'keep' | 'replace' | 'conflict';

/** May `candidate`, which lies among its peers, go into the node_modules of `target`? */
export interface Question {
  candidate: Place;
  need: Need;
  target: Place;
  /** The question about the package whose peer this is. */
  outer?: Question | undefined;
}

/** npm's answer for the candidate alone, and together with its peers. */
export function judge(
  question: Question,
  asked = new Set<Place>(),
): { alone: Verdict; withPeers: Verdict } {
  const { candidate, need, target } = question;
  const current = target.children.get(candidate.alias);
  const own = target.needs.get(candidate.alias);
  asked.add(candidate);
  let alone: Verdict = 'conflict';
  let peersFit: boolean | undefined;
  const withPeers = decide();
  return { alone: withPeers === 'conflict' ? alone : withPeers, withPeers };

  function decide(): Verdict {
    if (own?.peer && target.parent) return 'conflict';
    if (current) return against(current);
    if (own && own !== need && !serves(candidate, own)) return 'conflict';
    const hidden = target !== need.from && lookUp(target, candidate.alias);
    const breaks = (it: Need): boolean =>
      ancestry(it.from).includes(target) && isMet(it) && !serves(candidate, it);
    return hidden && needsOn(hidden).some(breaks) ? 'conflict' : ifPeersFit('add');
  }

  function against(held: Place): Verdict {
    const suffices = serves(held, need);
    if (isSameRelease(candidate, held) && (suffices || !serves(candidate, need))) return 'keep';
    const isNewer = isAtLeast(candidate, held);
    const mayReplace = (): boolean =>
      !held.fixed && canReplace(candidate, held) && ifPeersFit('replace') === 'replace';
    if (isNewer && mayReplace()) return 'replace';
    if (suffices) return 'keep';
    if (need.peer && !isNewer && mayReplace()) return 'replace';
    if (target !== deepestOf(question)) return 'conflict';
    if (!need.peer) return target === need.from ? ifPeersFit('replace') : 'conflict';
    return !held.fixed && canMakeRoom(question, held) ? ifPeersFit('replace') : 'conflict';
  }

  function ifPeersFit(verdict: Verdict): Verdict {
    alone = verdict;
    peersFit ??= [...candidate.needs.values()].every((peerNeed) => {
      const peer = peerNeed.peer && targetOf(peerNeed);
      if (!peer || asked.has(peer)) return true;
      const inner = { candidate: peer, need: peerNeed, target: deepestFor(target, peer.alias) };
      return judge({ ...inner, outer: question }, asked).withPeers !== 'conflict';
    });
    return peersFit ? verdict : 'conflict';
  }
}

export function deepestOf({ candidate, need, outer }: Omit<Question, 'target'>): Place {
  return deepestFor(outer ? deepestOf(outer) : need.from, candidate.alias);
}

/** Whether all that depend on `held` accept `other`, apart from those that would go with it. */
export function canReplace(other: Place, held: Place, ignored: string[] = []): boolean {
  const dependants = needsOn(held).filter(
    (need) => !(need.peer && need.from.parent === held.parent && ignored.includes(need.from.alias)),
  );
  const refusing = dependants.filter((need) => !serves(other, need));
  if (refusing.length === 0) return true;
  const going = onlyNeededBy([held], (need) => targetOf(need) !== held && isMet(need));
  return refusing.every((need) => going.has(need.from));
}

/** `start` and what it leads to, less all that something else needs through `counts`. */
export function onlyNeededBy(start: Place[], counts: (need: Need) => boolean): Set<Place> {
  const places = reachedFrom(start, counts);
  const tops = new Set(start.flatMap((place) => ancestry(place).slice(-1)));
  const others = [...tops].flatMap(descendants).filter((place) => !places.has(place));
  for (const place of reachedFrom(others, counts)) if (place.parent) places.delete(place);
  return places;
}

/** Each group of peers that `place` is part of, by the need that brought the group in. */
export function peerGroupsOf(place: Place): Map<Need, Set<Place>> {
  const members = new Set([place]);
  const groups = new Map<Need, Set<Place>>();
  for (const member of members) {
    for (const need of needsOn(member).filter(isMet)) {
      if (need.peer && need.from.parent) members.add(need.from);
      else groups.set(need, reachedFrom([member], isMetPeer));
    }
  }
  return groups;
}

/** Whether each group that holds on to `held` accepts the newcomers, or can move further down. */
function canMakeRoom(question: Question, held: Place): boolean {
  const { candidate, need, target } = question;
  const newcomers = candidate.parent?.children ?? new Map<string, Place>();
  let first = question;
  while (first.outer) first = first.outer;
  return [...peerGroupsOf(held)].every(([entry, group]) => {
    const leader = targetOf(entry);
    if (!leader || entry === need || entry === first.need) return true;
    const rival = newcomers.get(leader.alias);
    if (rival ? canReplace(rival, leader, [...newcomers.keys()]) : accepts(leader)) return true;
    return [...group].every(
      ({ alias }) => !ancestry(target).includes(deepestFor(entry.from, alias)),
    );
  });

  function accepts(leader: Place): boolean {
    const staying = reachedFrom([leader], (it) => isMetPeer(it) && !newcomers.has(it.alias));
    return [...staying]
      .flatMap(({ needs }) => [...needs.values()].filter(isMetPeer))
      .every((it) => {
        const newcomer = newcomers.get(it.alias);
        return !newcomer || serves(newcomer, it);
      });
  }
}

function isMetPeer(need: Need): boolean {
  return need.peer && isMet(need);
}
