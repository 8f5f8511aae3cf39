import type { PlugpenError } from '../../sdk/errors.ts';
import { LogBudget } from '../rpc/log-budget.ts';
import type { Plugin } from './plugin.ts';

/** A call while it is in a runner. */
export interface Flight {
  /** Whether it has done anything outside the isolate, and so must not be run again. */
  effects: boolean;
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
  /** The handlers that the plugin exports. */
  targets = new Set<string>();
  /** Whether it is loaded and started, and still takes calls. */
  ready = false;
  inBackground = false;
  /** The CPU time that the observer has been told of. */
  cpuMs = 0;
  /** Whether the host has told the runner to dispose of it. It is served no more. */
  disowned = false;
  /** The limit that it broke, or the crash that it caused. */
  breach: PlugpenError | undefined;
  /** Set when its end begins. Resolves once it runs no more. */
  ended: Promise<void> | undefined;
  #onIdle: (() => void)[] = [];

  constructor(plugin: Plugin) {
    this.plugin = plugin;
    this.logBudget = new LogBudget(plugin.program.limits, 2);
  }

  /** An effect that names no call of this instance counts against all of them. */
  noteEffect(call: number): void {
    const named = this.flights.get(call);
    for (const flight of named ? [named] : this.flights.values()) flight.effects = true;
  }

  land(call: number): void {
    this.flights.delete(call);
    if (this.flights.size > 0 || this.#onIdle.length === 0) return;
    for (const resolve of this.#onIdle.splice(0)) resolve();
  }

  /** Resolves when no call is in flight. */
  async idle(): Promise<void> {
    if (this.flights.size > 0) await new Promise<void>((resolve) => this.#onIdle.push(resolve));
  }
}
