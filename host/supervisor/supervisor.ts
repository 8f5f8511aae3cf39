import { setMaxListeners } from 'node:events';
import { type Encoded, sizeOf } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { waitAtMost } from '../deadline.ts';
import { notInstalled } from '../store/plugins.ts';
import type { Call, Progress } from './call.ts';
import { handlerName, hostClosed, interrupted } from './errors.ts';
import { chooseEvictions } from './eviction.ts';
import type { Instance } from './instance.ts';
import type { Observer } from './observer.ts';
import type { Plugin } from './plugin.ts';
import { Pool, type PoolOptions } from './pool.ts';
import { RunnerDeath } from './runner-process.ts';
import { type Resident, Slot } from './slot.ts';
import { Waits } from './waits.ts';

/** Starts and trips for one step. Enough to split hundreds of suspects down to one. */
const MAX_ATTEMPTS = 12;
const MAX_STEPS = 256;
const CLOSE_WAIT_MS = 3000;
const CHANGE_WAIT_MS = 30_000;
const MEASURE_WAIT_MS = 1000;
const REVIEW_MS = 10_000;

/** Takes calls to plugins: it starts them when needed, and retries what a dead runner dropped. */
export class Supervisor {
  readonly #pool: Pool;
  readonly #observer: Observer;
  readonly #slots = new Map<Plugin, Slot>();
  readonly #waits = new Waits(this.#slots);
  readonly #reviews = setInterval(() => this.#review(), REVIEW_MS).unref();
  readonly #closing = new AbortController();
  readonly #maxResident: number | undefined;
  /** Whether more plugins are running than that, because none was idle. */
  #crowded = false;

  constructor(options: PoolOptions & { maxResident: number | undefined }) {
    this.#maxResident = options.maxResident;
    this.#pool = new Pool(options);
    this.#observer = options.observer;
    setMaxListeners(0, this.#closing.signal);
  }

  /** Calls `plugins[from]`, and in the same trip as many of the next as its runner holds. */
  async trip(
    plugins: readonly Plugin[],
    from: number,
    value: Encoded,
    call: Call,
  ): Promise<Progress> {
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
        if (call.suits?.(next) === false) return absent(noHandler(next, call));
        plugin = next;
        attempts--;
        continue;
      }
      if (plugin.refusal) return absent(plugin.refusal);

      const slot = this.#slotOf(plugin);
      if (slot.full) return this.#failed(plugin, queueFull(plugin));
      const resident = reentered ?? slot.ready;
      try {
        if (!resident) await this.#waits.wait(plugin, call, this.#startInOrder(plugin));
        else if (!resident.instance.handles(call.target)) return absent(noHandler(plugin, call));
        else if (!call.origin?.instances.length && !resident.instance.hasRoom(sizeOf(value))) {
          // A call that another one waits for is never queued behind it.
          await this.#waits.wait(plugin, call, resident.instance.vacancy());
          attempts--;
        } else {
          const steps = this.#stepsFrom(resident, plugins, from, call, sizeOf(value));
          const progress = await resident.runner.walk(steps, value, call);
          // A handler that was cut off must not be skipped as if it had failed.
          if (progress.error && this.#closing.signal.aborted) throw hostClosed();
          this.#count(steps, progress);
          if (this.#crowded) this.#evict();
          // So that whoever learns of a breach finds the plugin and its runner in order again.
          if (progress.error) await steps[progress.advanced - 1]?.ended;
          if (progress.advanced > 0) return progress;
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
      const resident = this.#slots.get(plugin)?.ready;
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

  /** Stops a plugin that takes no more calls, once those in flight have finished. */
  async remove(plugin: Plugin): Promise<void> {
    await this.#slots.get(plugin)?.stop(plugin.program.trial ? 0 : undefined);
    this.#slots.delete(plugin);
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
    return this.#slots.get(plugin)?.ready?.runner.process.pid;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    clearInterval(this.#reviews);
    await waitAtMost(
      CLOSE_WAIT_MS,
      this.measure().then(() => this.#stopAll()),
    );
    await this.#pool.close();
  }

  #slotOf(plugin: Plugin): Slot {
    let slot = this.#slots.get(plugin);
    if (!slot) this.#slots.set(plugin, (slot = new Slot(plugin, this.#pool, this.#observer)));
    return slot;
  }

  async #startInOrder(plugin: Plugin): Promise<void> {
    for (const required of plugin.program.requirements?.() ?? []) await this.start(required);
    if (!plugin.successor) await this.#slotOf(plugin).start();
    this.#evict(plugin);
  }

  #evict(spared?: Plugin): void {
    if (this.#maxResident === undefined) return;
    const { evicted, crowded } = chooseEvictions(
      [...this.#slots.values()],
      this.#maxResident,
      spared,
    );
    this.#crowded = crowded;
    for (const slot of evicted) slot.evict();
  }

  /** The plugin itself, if whoever is changing it takes too long. */
  async #successorOf(plugin: Plugin): Promise<Plugin | undefined> {
    const patienceMs = CHANGE_WAIT_MS + 4 * plugin.program.limits.timeoutMs;
    let next: Plugin | undefined = plugin;
    const passed = plugin.successor?.then((successor) => (next = successor));
    await waitAtMost(patienceMs, Promise.resolve(passed), this.#closing.signal);
    if (this.#closing.signal.aborted) throw hostClosed();
    return next;
  }

  /** Stops every plugin, each before those that it requires. */
  #stopAll(): Promise<unknown> {
    const slots = [...this.#slots.values()];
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
      const slot = this.#slots.get(plugin);
      const next = slot?.ready;
      if (next?.runner !== first.runner || slot?.full || !next.instance.hasRoom(size)) break;
      if (plugin.successor || plugin.refusal || call.lost?.has(plugin)) break;
      steps.push(next.instance);
    }
    return steps;
  }

  #count(steps: Instance[], { advanced, error }: Progress): void {
    for (let at = 0; at < advanced; at++) {
      this.#observer.called(
        (steps[at] as Instance).plugin,
        at === advanced - 1 && error !== undefined,
      );
    }
  }

  #failed(plugin: Plugin, error: PlugpenError): Progress {
    this.#observer.called(plugin, true);
    return { advanced: 1, results: [], error };
  }

  /** Suspects that have behaved go back to the shared runner with their next call. */
  #review(): void {
    for (const slot of this.#slots.values()) {
      if (this.#pool.cleared(slot.plugin))
        void slot.stop().then(() => this.#observer.moved(slot.plugin));
    }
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
  throw new PlugpenError('RUNTIME_UNAVAILABLE', `A runner could not start: ${error.message}`);
}

function absent(error: PlugpenError): Progress {
  return { advanced: 1, results: [], error, absent: true };
}

function queueFull({ name, program }: Plugin): PlugpenError {
  const calls = program.limits.queuedCalls;
  const message = `The plugin "${name}" already has ${calls} calls to answer (limits.queuedCalls).`;
  return new PlugpenError('QUOTA_EXCEEDED', message, { plugin: name });
}

function beingChanged({ name }: Plugin): PlugpenError {
  return new PlugpenError('INACTIVE', `The plugin "${name}" is stopped until this change ends.`, {
    hint: 'Call it from start or from a job, not from install, migrate or uninstall.',
  });
}

function noHandler({ name }: Plugin, call: Call): PlugpenError {
  return new PlugpenError(
    'UNKNOWN_ACTION',
    `The plugin "${name}" has no ${handlerName(call.target)}.`,
  );
}
