import type { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { LogBudget } from '../rpc/log-budget.ts';
import type { Plugin } from './plugin.ts';

/** A call while it is in a runner. */
export interface Flight {
  /** Whether it has done anything outside the isolate, and so must not be run again. */
  effects: boolean;
  /** Of its input. */
  size: number;
}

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
  readonly flights = new Map<number, Flight>();
  /** Twice what the runner allows, so it matters only if the runner misbehaves. */
  readonly logBudget: LogBudget;
  readonly requests = { count: 0, size: 0 };
  /** Aborted when it is served no more, which ends what capabilities hold for it. */
  readonly life = new AbortController();
  /** The handlers that the plugin exports. */
  targets = new Set<string>();
  /** Whether it is loaded and started, and still takes calls. */
  ready = false;
  inBackground = false;
  /** The CPU time that the observer has been told of. */
  cpuMs = 0;
  /** The limit that it broke, or the crash that it caused. */
  breach: PlugpenError | undefined;
  /** Set when its end begins. Resolves once it runs no more. */
  ended: Promise<void> | undefined;
  #flyingSize = 0;
  readonly #queue = new Set<() => void>();
  #onIdle: (() => void)[] = [];

  constructor(plugin: Plugin) {
    this.plugin = plugin;
    this.logBudget = new LogBudget(plugin.program.limits, 2);
  }

  /** It counts against every call in flight, since any of them may be waiting for it. */
  noteEffect(): void {
    for (const flight of this.flights.values()) flight.effects = true;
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

  takeOff(call: number, size: number): Flight {
    const flight = { effects: false, size };
    this.flights.set(call, flight);
    this.#flyingSize += size;
    return flight;
  }

  land(call: number): void {
    this.#flyingSize -= this.flights.get(call)?.size ?? 0;
    this.flights.delete(call);
    for (const wake of this.#queue) {
      this.#queue.delete(wake);
      wake();
      if (this.ready && !this.plugin.successor) break;
    }
    if (this.flights.size > 0 || this.#onIdle.length === 0) return;
    for (const resolve of this.#onIdle.splice(0)) resolve();
  }

  /** Resolves when no call is in flight. */
  async idle(): Promise<void> {
    if (this.flights.size > 0) await new Promise<void>((resolve) => this.#onIdle.push(resolve));
  }
}
