import { setMaxListeners } from 'node:events';
import { type Carried, sizeOf } from '../../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { waitAtMost } from '../../ground/deadline.ts';
import { hostClosed, notInstalled } from '../../ground/errors.ts';
import type { Call, TripResult } from '../call.ts';
import { beingChanged, interrupted, noHandler, queueFull } from '../errors.ts';
import type { Handovers } from '../handovers.ts';
import type { Observer } from '../observer.ts';
import type { Plugin } from '../plugin.ts';
import type { Confinement } from '../runners/confinement.ts';
import type { Instance } from '../runners/instance.ts';
import { RunnerDeath } from '../runners/runner-process.ts';
import { startFailure } from '../runners/start-failure.ts';
import { Pool, type PoolOptions } from './pool.ts';
import type { Resident } from './slot.ts';
import { Slots } from './slots.ts';
import { Waits } from './waits.ts';

/** Starts and trips for one step. Enough to split hundreds of suspects down to one. */
const MAX_ATTEMPTS = 12;
const MAX_STEPS = 256;
const CLOSE_WAIT_MS = 3000;
const CHANGE_WAIT_MS = 30_000;
const MEASURE_WAIT_MS = 1000;

/** Takes calls to plugins: it starts them when needed, and retries what a dead runner dropped. */
export class Supervisor {
  readonly confinement: Confinement;
  readonly #pool: Pool;
  readonly #observer: Observer;
  readonly #handovers: Handovers;
  readonly #slots: Slots;
  readonly #waits: Waits;
  readonly #closing = new AbortController();

  constructor(options: PoolOptions & { maxResident: number | undefined; handovers: Handovers }) {
    this.confinement = options.confinement;
    this.#pool = new Pool(options);
    this.#observer = options.observer;
    this.#handovers = options.handovers;
    this.#slots = new Slots(this.#pool, options.observer, options.maxResident, options.idleMs);
    this.#waits = new Waits(this.#slots.byPlugin);
    setMaxListeners(0, this.#closing.signal);
  }

  /** Calls `plugins[from]`, and in the same trip as many of the next as its runner holds. */
  async trip(
    plugins: readonly Plugin[],
    from: number,
    value: Carried,
    call: Call,
  ): Promise<TripResult> {
    let plugin = plugins[from] as Plugin;
    for (let attempts = 0; attempts < MAX_ATTEMPTS; attempts++) {
      if (this.#closing.signal.aborted) throw hostClosed();
      const lost = call.lost?.get(plugin);
      if (lost) return this.#failed(plugin, lost);
      const reentered = this.#waits.reentry(plugin, call);
      if (plugin.successor && !reentered) {
        const changer = this.#waits.changer(plugin, call);
        if (changer?.program.trial) return absent(beingChanged(plugin));
        if (plugin.waiting >= plugin.program.limits.queuedCalls)
          return this.#failed(plugin, queueFull(plugin));
        const next = changer ?? (await this.#waits.wait(plugin, call, this.#successorOf(plugin)));
        if (next === plugin) return this.#failed(plugin, interrupted(plugin.name));
        if (!next) return absent(notInstalled(plugin.name));
        if (call.suits?.(next) === false) return absent(noHandler(next, call.target));
        plugin = next;
        attempts--;
        continue;
      }
      if (plugin.refusal) return absent(plugin.refusal);
      const refused = call.senders && this.#handovers.refusal(plugin, call.senders);
      if (refused) return { advanced: 1, results: [], error: refused };

      const slot = this.#slots.of(plugin);
      if (slot.full) return this.#failed(plugin, queueFull(plugin));
      const resident = reentered ?? slot.ready;
      try {
        if (!resident) await this.#waits.wait(plugin, call, this.#startInOrder(plugin));
        else if (!resident.instance.handles(call.target))
          return absent(noHandler(plugin, call.target));
        else if (!call.lineage?.instances.length && !resident.instance.hasRoom(sizeOf(value))) {
          // A call that another one waits for is never queued behind it.
          await this.#waits.wait(plugin, call, resident.instance.vacancy());
          attempts--;
        } else {
          const steps = this.#stepsFrom(resident, plugins, from, call, sizeOf(value));
          const reached = await resident.runner.walk(steps, value, call);
          // A handler that was cut off must not be skipped as if it had failed.
          if (reached.error && this.#closing.signal.aborted) throw hostClosed();
          this.#count(steps, reached);
          if (this.#slots.crowded) this.#slots.evict();
          // So that whoever learns of a breach finds the plugin and its runner in order again.
          if (reached.error) await steps[reached.advanced - 1]?.ended;
          if (reached.advanced > 0) return reached;
        }
      } catch (error) {
        const final = finalError(error);
        // Its bundle may be gone because it is being replaced.
        if (final?.code === 'NOT_INSTALLED' && plugin.successor) continue;
        if (final) return this.#failed(plugin, final);
      }
    }
    return this.#failed(plugin, interrupted(plugin.name));
  }

  /** Starts the plugin or its successor, and gives the targets that it has handlers for. */
  async start(first: Plugin): Promise<Set<string>> {
    let plugin: Plugin | undefined = first;
    for (let attempts = 0; attempts < MAX_ATTEMPTS; attempts++) {
      if (plugin.successor) plugin = await this.#successorOf(plugin);
      if (!plugin) throw notInstalled(first.name);
      if (plugin.refusal) throw plugin.refusal;
      const resident = this.#slots.byPlugin.get(plugin)?.ready;
      if (resident) return resident.instance.targets;
      await this.#startInOrder(plugin).catch((error: unknown) => {
        const final = finalError(error);
        if (final) throw final;
      });
    }
    throw interrupted(first.name);
  }

  /** Resolves when none of these plugins is being replaced any more, or has been for too long. */
  async replaced(plugins: Plugin[]): Promise<void> {
    await Promise.all(plugins.map((plugin) => this.#successorOf(plugin)));
  }

  /** Ends the plugin's isolate. The next call starts another. */
  async stop(plugin: Plugin): Promise<void> {
    await this.#slots.byPlugin.get(plugin)?.stop();
  }

  /** Stops a plugin that takes no more calls, once those in flight have finished. */
  remove(plugin: Plugin): Promise<void> {
    return this.#slots.remove(plugin);
  }

  /** Tells the observer what the running plugins have used. */
  async measure(): Promise<void> {
    await waitAtMost(
      MEASURE_WAIT_MS,
      Promise.all(this.#pool.runners.map((runner) => runner.measure())),
    );
  }

  /** The process that a plugin is running in, if it is running. */
  pidOf(plugin: Plugin): number | undefined {
    return this.#slots.byPlugin.get(plugin)?.ready?.runner.process.pid;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#slots.endReviews();
    await waitAtMost(
      CLOSE_WAIT_MS,
      this.measure().then(() => this.#slots.stopAll()),
    );
    await this.#pool.close();
  }

  async #startInOrder(plugin: Plugin): Promise<void> {
    for (const required of plugin.program.requirements?.() ?? []) await this.start(required);
    if (!plugin.successor) await this.#slots.of(plugin).start();
    this.#slots.evict(plugin);
  }

  /** The plugin itself, if whoever is changing it takes too long. */
  async #successorOf(plugin: Plugin): Promise<Plugin | undefined> {
    const waitMs = CHANGE_WAIT_MS + 4 * plugin.program.limits.timeoutMs;
    let next: Plugin | undefined = plugin;
    const passed = plugin.successor?.then((successor) => (next = successor));
    await waitAtMost(waitMs, Promise.resolve(passed), this.#closing.signal);
    if (this.#closing.signal.aborted) throw hostClosed();
    return next;
  }

  #stepsFrom(
    first: Resident,
    plugins: readonly Plugin[],
    from: number,
    call: Call,
    size: number,
  ): Instance[] {
    const steps = [first.instance];
    for (let at = from + 1; at < plugins.length && steps.length < MAX_STEPS; at++) {
      const plugin = plugins[at] as Plugin;
      const slot = this.#slots.byPlugin.get(plugin);
      const next = slot?.ready;
      if (next?.runner !== first.runner || slot?.full || !next.instance.hasRoom(size)) break;
      if (plugin.successor || plugin.refusal || call.lost?.has(plugin)) break;
      // At the head of a trip, its senders are known.
      if (this.#handovers.watches(plugin)) break;
      steps.push(next.instance);
    }
    return steps;
  }

  #count(steps: Instance[], { advanced, error }: TripResult): void {
    for (let at = 0; at < advanced; at++) {
      this.#observer.called(
        (steps[at] as Instance).plugin,
        at === advanced - 1 && error !== undefined,
      );
    }
  }

  #failed(plugin: Plugin, error: PlugpenError): TripResult {
    this.#observer.called(plugin, true);
    return { advanced: 1, results: [], error };
  }
}

/** The error to give up with, or nothing if another attempt may work. */
function finalError(error: unknown): PlugpenError | undefined {
  if (error instanceof PlugpenError) {
    // Not the plugin's failure, so no hook's error policy may skip over it.
    if (error.code === 'HOST_CLOSED' || error.code === 'RUNTIME_UNAVAILABLE') throw error;
    return error;
  }
  if (!(error instanceof RunnerDeath)) throw error;
  if (error.reason !== 'unstarted') return undefined;
  throw startFailure(error.message);
}

function absent(error: PlugpenError): TripResult {
  return { advanced: 1, results: [], error, absent: true };
}
