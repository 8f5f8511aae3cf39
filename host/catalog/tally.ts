/** What plugins have done on this host since it opened. The meter's figures are the whole store's. */
import type { TripResult } from '../sandbox/call.ts';
import type { Plugin } from '../sandbox/plugin.ts';
import type { Counters } from '../store/health.ts';
import type { Catalog } from './catalog.ts';

/** The upper bounds of the histogram's buckets. */
export const BUCKETS_MS = [0.1, 0.5, 1, 5, 10, 50, 100, 500, 1000, 5000, 10_000, Infinity];

export class Tally implements Counters {
  calls = 0;
  errors = 0;
  cpuMs = 0;
  restarts = 0;
  breaches = 0;
  memoryBytes = 0;
  totalMs = 0;
  /** For each of `BUCKETS_MS`, the calls that fit it and no earlier one. */
  readonly buckets = new Float64Array(BUCKETS_MS.length);
}

/** By object and not by name, so that neither a trial nor a call that ends late makes a tally. */
const tallies = new WeakMap<Plugin, Tally>();
const DISCARDED = new Tally();

/** Gives each installed plugin a tally, which its later versions go on with. */
export function keepTallies(catalog: Catalog): void {
  catalog.onChange((_name, before, after) => {
    if (after) tallies.set(after.plugin, before ? tallyOf(before.plugin) : new Tally());
  });
}

export function tallyOf(plugin: Plugin): Tally {
  return tallies.get(plugin) ?? DISCARDED;
}

/** Notes a trip that has just ended. The host cannot time its steps, so each gets the whole time. */
export function tallyTrip(
  plugins: readonly Plugin[],
  from: number,
  { advanced, absent }: TripResult,
  beganAt: number,
): void {
  if (absent) return;
  const ms = performance.now() - beganAt;
  let bucket = 0;
  while (ms > (BUCKETS_MS[bucket] as number)) bucket++;
  for (let at = from; at < from + advanced; at++) {
    const tally = tallyOf(plugins[at] as Plugin);
    tally.totalMs += ms;
    (tally.buckets[bucket] as number)++;
  }
}
