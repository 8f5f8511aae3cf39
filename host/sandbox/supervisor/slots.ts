import type { Observer } from '../observer.ts';
import type { Plugin } from '../plugin.ts';
import { chooseEvictions } from './eviction.ts';
import type { Pool } from './pool.ts';
import { Slot } from './slot.ts';

const REVIEW_MS = 10_000;

/** Every plugin's slot, and the reasons to stop one: removal, crowding, a move, or closing. */
export class Slots {
  readonly byPlugin = new Map<Plugin, Slot>();
  /** Whether more than `maxResident` plugins are running, because none was idle. */
  crowded = false;
  readonly #pool: Pool;
  readonly #observer: Observer;
  readonly #maxResident: number | undefined;
  readonly #reviews = setInterval(() => this.#review(), REVIEW_MS).unref();

  constructor(pool: Pool, observer: Observer, maxResident: number | undefined) {
    this.#pool = pool;
    this.#observer = observer;
    this.#maxResident = maxResident;
  }

  /** Makes the slot if there is none. */
  of(plugin: Plugin): Slot {
    let slot = this.byPlugin.get(plugin);
    if (!slot) this.byPlugin.set(plugin, (slot = new Slot(plugin, this.#pool, this.#observer)));
    return slot;
  }

  async remove(plugin: Plugin): Promise<void> {
    await this.byPlugin.get(plugin)?.stop(plugin.program.trial ? 0 : undefined);
    this.byPlugin.delete(plugin);
  }

  /** Stops idle plugins until at most `maxResident` run. */
  evict(spared?: Plugin): void {
    if (this.#maxResident === undefined) return;
    const slots = [...this.byPlugin.values()];
    const { evicted, crowded } = chooseEvictions(slots, this.#maxResident, spared);
    this.crowded = crowded;
    for (const slot of evicted) slot.evict();
  }

  /** Stops every plugin, each before those that it requires. */
  stopAll(): Promise<unknown> {
    const slots = [...this.byPlugin.values()];
    const dependants = new Map(slots.map((slot) => [slot.plugin, [] as Slot[]]));
    for (const slot of slots) {
      for (const required of slot.plugin.program.requirements?.() ?? [])
        dependants.get(required)?.push(slot);
    }
    const stops = new Map<Slot, Promise<void>>();
    const stop = (slot: Slot): Promise<void> => {
      const stopping =
        stops.get(slot) ??
        Promise.all((dependants.get(slot.plugin) ?? []).map(stop)).then(() => slot.stop(0));
      stops.set(slot, stopping);
      return stopping;
    };
    return Promise.all(slots.map(stop));
  }

  endReviews(): void {
    clearInterval(this.#reviews);
  }

  /** Suspects that have behaved go back to the shared runner with their next call. */
  #review(): void {
    for (const slot of this.byPlugin.values()) {
      if (this.#pool.cleared(slot.plugin))
        void slot.stop().then(() => this.#observer.moved(slot.plugin));
    }
  }
}
