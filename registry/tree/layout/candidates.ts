import { PlugpenError } from '../../../sdk/errors.ts';
import { attach, isMet, type Need, newPlace, type Place, serves, targetOf } from './place.ts';
import { canReplace } from './verdict.ts';

const MAX_CANDIDATES = 5000;

/** The release that a need would get if it were alone, or nothing if there is none. */
export type Pick = (need: Need) => Promise<Place | undefined>;

/** A folder apart from the tree, with the needs of `source`, in which peers are matched. */
export function benchFor(source: Place): Place {
  const bench = newPlace(source.alias, source, source.scope);
  for (const [alias, need] of source.needs) bench.needs.set(alias, { ...need, from: bench });
  return bench;
}

/** Picks a release for `first`, and puts it on `bench` with peers that suit each other. */
export function candidateFor(first: Need, bench: Place, pick: Pick): Promise<Place | undefined> {
  let count = 0;
  return choose(first);

  async function choose(need: Need, peerNeed?: Need): Promise<Place | undefined> {
    if (++count > MAX_CANDIDATES) {
      throw new PlugpenError('PACKAGE_INVALID', `The peers of ${first.alias} do not settle`, {
        hint: 'Name the versions of its peers under "overrides" in package.json.',
      });
    }
    let chosen = await pick(need);
    if (chosen && peerNeed && !serves(chosen, peerNeed)) {
      const other = await pick(peerNeed);
      if (other && serves(other, need)) chosen = other;
    }
    if (chosen) await addPeers(attach(chosen, bench));
    return chosen;
  }

  async function addPeers(place: Place): Promise<void> {
    for (const need of place.needs.values()) {
      if (!need.peer || place.parent !== bench) continue;
      const current = targetOf(need);
      const own = bench.needs.get(need.alias);
      if (!current) await (own ? choose(own, need) : choose(need));
      else if (!isMet(need)) {
        const other = await pick(need);
        if (other && canReplace(other, current)) await choose(need);
      }
    }
  }
}
