import type { Plugin } from '../plugin.ts';
import type { Instance } from '../runners/instance.ts';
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
    .filter(isOnDemand)
    .sort((a, b) => lastCall(a) - lastCall(b))
    .slice(0, excess);
  return { evicted, crowded: evicted.length < excess };
}

export function isOnDemand({ plugin: { program } }: Slot): boolean {
  return !program.trial && program.manifest.plugpen.activation !== 'startup';
}

/** A request puts off its stop. It does not start the idle time again, or any timer could do so. */
function awaitsHost({ ready }: Slot): boolean {
  return !!ready && ready.instance.requests.count > 0;
}

/** Tells how long plugins have been idle by looking now and then, so that a call reads no clock. */
export class IdleWatch {
  readonly #idleMs: number;
  readonly #quiet = new WeakMap<Instance, { lastCall: number; since: number }>();

  constructor(idleMs: number) {
    this.#idleMs = idleMs;
  }

  /** The plugins to stop now. One that another requires outlasts that one's `stop`. */
  expired(slots: Slot[]): Slot[] {
    const users = slots.filter((slot) => slot.alive);
    const needed = new Set(users.flatMap(({ plugin }) => plugin.program.requirements?.() ?? []));
    const now = performance.now();
    return slots
      .filter((slot) => isOnDemand(slot) && this.#quietMs(slot, now) >= this.#idleMs)
      .filter((slot) => !needed.has(slot.plugin) && !awaitsHost(slot));
  }

  #quietMs({ plugin, ready }: Slot, now: number): number {
    if (!ready) return 0;
    const { instance } = ready;
    const { lastCall, requests } = instance;
    const quiet = this.#quiet.get(instance);
    // It listens for as long as it has a socket open.
    if (instance.flights.size > 0 || plugin.waiting > 0 || requests.listening)
      this.#quiet.delete(instance);
    else if (quiet?.lastCall === lastCall) return now - quiet.since;
    else this.#quiet.set(instance, { lastCall, since: now });
    return 0;
  }
}
