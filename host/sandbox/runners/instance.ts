import type { PlugpenError } from '../../../sdk/errors.ts';
import { MB } from '../../../sdk/limits.ts';
import { SDK_TARGETS, targetOf } from '../../../sdk/wire/messages.ts';
import { tooDeep } from '../../ground/errors.ts';
import type { Call, Lineage } from '../call.ts';
import { type Handover, handoverOf } from '../handovers.ts';
import type { Plugin } from '../plugin.ts';
import { ListMap } from '../wire/list-map.ts';
import { LogBudget } from '../wire/log-budget.ts';

/** A call while it is in a runner. */
export interface Flight {
  /** Whether it has done anything outside the isolate, and so must not be run again. */
  effects: boolean;
  /** Of its input. */
  size: number;
  call: Call | undefined;
  /** Every instance of its trip. */
  steps: Instance[] | undefined;
}

const BUILT_IN: string[] = [...Object.values(SDK_TARGETS), targetOf('lifecycle', 'stop')];

let lastId = 0;

/** Ids of instances and calls. None is used twice. */
export function nextId(): number {
  return ++lastId;
}

/** The host's side of one isolate. */
export class Instance {
  readonly id = nextId();
  readonly plugin: Plugin;
  /** By call id. A chain counts for all of its steps, since the host cannot see where it is. */
  readonly flights = new ListMap<number, Flight>();
  /** Twice what the runner allows, so it matters only if the runner misbehaves. */
  readonly logBudget: LogBudget;
  readonly requests = { count: 0, size: 0, listening: false };
  /** Aborted when it is served no more, which ends what capabilities hold for it. */
  readonly life = new AbortController();
  /** The handlers that the plugin exports. */
  targets = new Set<string>();
  /** Whether it is loaded and started, and still takes calls. */
  ready = false;
  inBackground = false;
  /** Ids rise, so the lowest belongs to the idlest instance. */
  lastCall = 0;
  /** The depth of the most deeply nested call that it has had. */
  deepest = 0;
  /** The CPU time that the observer has been told of. */
  cpuMs = 0;
  /** The limit that it broke, or the crash that it caused. */
  breach: PlugpenError | undefined;
  /** Set when its end begins. Resolves once it runs no more. */
  ended: Promise<void> | undefined;
  #flyingSize = 0;
  readonly #queue = new Set<() => void>();
  /** Each waits for the calls up to the id `last`. */
  readonly #landings = new Set<{ last: number; resolve(): void }>();

  constructor(plugin: Plugin) {
    this.plugin = plugin;
    this.logBudget = new LogBudget(plugin.program.limits, 2);
  }

  /** Whether it may be running code. One that broke a limit may not have stopped yet. */
  get busy(): boolean {
    return this.breach !== undefined || this.flights.size > 0 || this.inBackground;
  }

  handles(target: string): boolean {
    return this.targets.has(target) || BUILT_IN.includes(target);
  }

  /** The lineage of a call that this instance causes, while it serves the call `id` as it says. */
  lineageFor(id: number): Lineage {
    const named = this.flights.get(id);
    // Naming no call must not be a way to start counting afresh.
    const outer = (named ? [named] : this.flights.values).flatMap(
      ({ call }) => call?.lineage ?? [],
    );
    const depth = 1 + outer.reduce((most, lineage) => Math.max(most, lineage.depth), 0);
    const { callDepth } = this.plugin.program.limits;
    if (depth > callDepth) throw tooDeep(callDepth);
    const instances = new Set([...outer.flatMap((lineage) => lineage.instances), this.id]);
    return { user: named?.call?.lineage?.user, depth, instances: [...instances] };
  }

  /** The input from other plugins that its calls in flight have, or may have by now. */
  handovers(): Handover[] {
    return this.flights.values.flatMap(({ call, steps = [] }) => {
      const earlier = call?.mode === 'filter' ? steps.slice(0, steps.indexOf(this)) : [];
      const from = [...(call?.senders ?? []), ...earlier.map(({ plugin }) => plugin.name)];
      return handoverOf(this.plugin, from) ?? [];
    });
  }

  /** It counts against every call in flight, since any of them may be waiting for it. */
  noteEffect(): void {
    for (const flight of this.flights.values) flight.effects = true;
  }

  /** Inputs take the isolate's memory as soon as they arrive, so a burst of calls waits here. */
  hasRoom(size: number): boolean {
    const { concurrentCalls, memoryMb } = this.plugin.program.limits;
    if (this.flights.size === 0) return true;
    return this.flights.size < concurrentCalls && this.#flyingSize + size <= (memoryMb * MB) / 8;
  }

  /** Resolves when it is worth asking for room again. */
  vacancy(): Promise<void> {
    return new Promise((resolve) => this.#queue.add(resolve));
  }

  takeOff(id: number, size: number, call?: Call, steps?: Instance[]): Flight {
    const flight = { effects: false, size, call, steps };
    this.flights.add(id, flight);
    this.lastCall = id;
    this.deepest = Math.max(this.deepest, call?.lineage?.depth ?? 0);
    this.#flyingSize += size;
    return flight;
  }

  land(call: number): void {
    this.#flyingSize -= this.flights.take(call)?.size ?? 0;
    for (const wake of this.#queue) {
      this.#queue.delete(wake);
      wake();
      if (this.ready && !this.plugin.successor) break;
    }
    for (const landing of this.#landings) {
      const [oldest = Infinity] = this.flights.keys;
      if (oldest <= landing.last) break;
      this.#landings.delete(landing);
      landing.resolve();
    }
  }

  /**
   * Resolves when the calls that are in flight now have ended. Later ones do not count, since a
   * plugin can keep making calls to itself that nobody waits for.
   */
  async landed(): Promise<void> {
    if (this.flights.size === 0) return;
    await new Promise<void>((resolve) => this.#landings.add({ last: this.lastCall, resolve }));
  }
}
