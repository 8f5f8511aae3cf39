import type { Observer } from '../observer.ts';
import type { Plugin } from '../plugin.ts';
import { chooseEvictions, IdleWatch, isOnDemand } from './eviction.ts';
import type { Pool } from './pool.ts';
import { Slot } from './slot.ts';

const REVIEW_MS = 10_000;
const SHORTEST_REVIEW_MS = 20;

/** Every plugin's slot, and why one stops: removal, crowding, idleness, a move, closing. */
export class Slots {
  readonly byPlugin = new Map<Plugin, Slot>();
  /** Whether more than `maxResident` plugins are running, because none was idle. */
  crowded = false;
  readonly #pool: Pool;
  readonly #observer: Observer;
  readonly #maxResident: number | undefined;
  readonly #idle: IdleWatch | undefined;
  readonly #reviewMs: number;
  /** Set only while a review may find something to do. */
  #nextReview: NodeJS.Timeout | undefined;
  #ended = false;

  constructor(
    pool: Pool,
    observer: Observer,
    maxResident: number | undefined,
    idleMs: number | undefined,
  ) {
    this.#pool = pool;
    this.#observer = observer;
    this.#maxResident = maxResident;
    this.#idle = idleMs === undefined ? undefined : new IdleWatch(idleMs);
    this.#reviewMs = Math.min(Math.max((idleMs ?? Infinity) / 8, SHORTEST_REVIEW_MS), REVIEW_MS);
    pool.onSuspicion = () => this.#planReview();
  }

  /** Makes the slot if there is none. */
  of(plugin: Plugin): Slot {
    let slot = this.byPlugin.get(plugin);
    if (slot) return slot;
    slot = new Slot(plugin, this.#pool, this.#observer, () => this.#planReview());
    this.byPlugin.set(plugin, slot);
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
    this.#ended = true;
    clearTimeout(this.#nextReview);
  }

  #planReview(): void {
    if (!this.#ended) this.#nextReview ??= setTimeout(() => this.#review(), this.#reviewMs).unref();
  }

  #review(): void {
    this.#nextReview = undefined;
    const slots = [...this.byPlugin.values()];
    for (const slot of this.#idle?.expired(slots) ?? []) slot.evict();
    // Suspects that have behaved go back to the shared runner with their next call.
    for (const slot of slots) {
      if (this.#pool.cleared(slot.plugin))
        void slot.stop().then(() => this.#observer.moved(slot.plugin));
    }
    const mayExpire = (slot: Slot): boolean => !!this.#idle && !!slot.ready && isOnDemand(slot);
    if (slots.some((slot) => mayExpire(slot) || this.#pool.suspects(slot.plugin)))
      this.#planReview();
  }
}
