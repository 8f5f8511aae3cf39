import type { Plugin } from '../plugin.ts';
import type { Slot } from './slot.ts';

/**
 * The idlest plugins to stop so that at most `most` run. Spared are those that are busy, that start
 * with the application, or that a running plugin requires. `crowded` if that leaves too many.
 */
export function chooseEvictions(
  slots: Slot[],
  most: number,
  spared: Plugin | undefined,
): { evicted: Slot[]; crowded: boolean } {
  const running = slots.filter((slot) => slot.ready && !slot.plugin.program.trial);
  const excess = running.length - most;
  if (excess <= 0) return { evicted: [], crowded: false };

  const users = slots.filter((slot) => slot.ready || slot.plugin.waiting > 0);
  const needed = new Set(users.flatMap(({ plugin }) => plugin.program.requirements?.() ?? []));
  const lastCall = (slot: Slot): number => slot.ready?.instance.lastCall ?? 0;
  const evicted = running
    .filter(({ plugin, ready }) => plugin.waiting === 0 && ready?.instance.flights.size === 0)
    .filter(({ plugin }) => plugin !== spared && !needed.has(plugin))
    .filter(({ plugin }) => plugin.program.manifest.plugpen.activation !== 'startup')
    .sort((a, b) => lastCall(a) - lastCall(b))
    .slice(0, excess);
  return { evicted, crowded: evicted.length < excess };
}
