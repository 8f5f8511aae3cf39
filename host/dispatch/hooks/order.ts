/** Puts the handlers of one hook in order. */

export interface Contender {
  name: string;
  before?: string[] | undefined;
  after?: string[] | undefined;
}

export interface Problem {
  plugin: string;
  message: string;
}

/**
 * Install order, changed as little as `before` and `after` need. A named plugin counts for more
 * than `*`. A wish that contradicts an earlier one is dropped and reported; a handler never is.
 */
export function order<T extends Contender>(contenders: T[]): { ordered: T[]; problems: Problem[] } {
  const { predecessors, problems } = readWishes(contenders);
  const ranks = new Map<T, number>();
  // Those before all others lead. Those after all others trail, with whoever must follow them.
  const rank = (contender: T): number => {
    let known = ranks.get(contender);
    if (known === undefined) {
      const trails =
        contender.after?.includes('*') ||
        predecessors.get(contender)?.some((earlier) => rank(earlier) > 0);
      known = Number(trails ?? false) - Number(contender.before?.includes('*') ?? false);
      ranks.set(contender, known);
    }
    return known;
  };
  const byRank = (a: T, b: T): number =>
    rank(a) - rank(b) || contenders.indexOf(a) - contenders.indexOf(b);

  const ordered = new Set<T>();
  const place = (contender: T): void => {
    if (ordered.has(contender)) return;
    for (const earlier of (predecessors.get(contender) ?? []).toSorted(byRank)) place(earlier);
    ordered.add(contender);
  };
  for (const contender of contenders.toSorted((a, b) => rank(a) - rank(b))) place(contender);
  return { ordered: [...ordered], problems };
}

function readWishes<T extends Contender>(
  contenders: T[],
): { predecessors: Map<T, T[]>; problems: Problem[] } {
  const byName = new Map(contenders.map((contender) => [contender.name, contender]));
  const predecessors = new Map<T, T[]>(contenders.map((contender) => [contender, []]));
  const problems: Problem[] = [];

  for (const contender of contenders) {
    const report = (message: string): void =>
      void problems.push({ plugin: contender.name, message });
    if (contender.before?.includes('*') && contender.after?.includes('*')) {
      report('cannot run both before and after all others');
    }
    for (const side of ['before', 'after'] as const) {
      for (const name of new Set(contender[side])) {
        if (name === '*') continue;
        const other = byName.get(name);
        if (!other) {
          report(`asks to run ${side} "${name}", which has no handler there`);
          continue;
        }
        const [first, second] = side === 'before' ? [contender, other] : [other, contender];
        if (precedes(second, first, predecessors))
          report(`cannot run ${side} "${name}": that would make a cycle`);
        else predecessors.get(second)?.push(first);
      }
    }
  }
  return { predecessors, problems };
}

function precedes<T>(earlier: T, later: T, predecessors: Map<T, T[]>): boolean {
  const reached = new Set([later]);
  for (const node of reached) for (const next of predecessors.get(node) ?? []) reached.add(next);
  return reached.has(earlier);
}
