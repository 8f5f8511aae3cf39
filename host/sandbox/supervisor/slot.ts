import { PlugpenError } from '../../../sdk/errors.ts';
import { type LifecycleName, targetOf } from '../../../sdk/wire/messages.ts';
import { waitAtMost } from '../../ground/deadline.ts';
import type { Call } from '../call.ts';
import type { Observer } from '../observer.ts';
import type { Plugin } from '../plugin.ts';
import { Instance } from '../runners/instance.ts';
import type { Runner } from '../runners/runner.ts';
import type { Pool } from './pool.ts';

const INSPECTED_GRACE_MS = 1000;

export interface Resident {
  instance: Instance;
  runner: Runner;
}

/** Starts and stops the isolates of one plugin, so that there is never more than one. */
export class Slot {
  readonly plugin: Plugin;
  readonly #pool: Pool;
  readonly #observer: Observer;
  readonly #onReady: () => void;
  #resident: Resident | undefined;
  #starting: Promise<void> | undefined;
  #stopping: Promise<void> | undefined;

  constructor(plugin: Plugin, pool: Pool, observer: Observer, onReady: () => void) {
    this.plugin = plugin;
    this.#pool = pool;
    this.#observer = observer;
    this.#onReady = onReady;
  }

  /** The isolate, if it takes calls. */
  get ready(): Resident | undefined {
    return this.#resident?.instance.ready ? this.#resident : undefined;
  }

  /** Whether it is running, or about to, or has yet to finish stopping. */
  get alive(): boolean {
    const instance = this.#resident?.instance;
    return this.plugin.waiting > 0 || !!this.#starting || (!!instance && !instance.ended);
  }

  /**
   * The isolate, if it is itself waiting for this call. It takes that call even while it starts or
   * stops, or each would wait for the other.
   */
  awaiting({ lineage }: Call): Resident | undefined {
    const instance = this.#resident?.instance;
    const waits =
      instance &&
      !instance.ended &&
      instance.flights.size > 0 &&
      lineage?.instances.includes(instance.id);
    return waits ? this.#resident : undefined;
  }

  get full(): boolean {
    const running = this.#resident?.instance.flights.size ?? 0;
    return this.plugin.waiting + running >= this.plugin.program.limits.queuedCalls;
  }

  /** Rejects with a `RunnerDeath` that is worth a retry, or with a `PlugpenError`. */
  start(): Promise<void> {
    return (this.#starting ??= this.#start(this.#stopping).finally(
      () => (this.#starting = undefined),
    ));
  }

  /** Lets calls in flight finish, for at most `graceMs`, then runs `stop` and ends the isolate. */
  stop(graceMs?: number): Promise<void> {
    if (this.plugin.program.inspector) void this.#endIfHeldUp();
    const before = Promise.allSettled([this.#starting, this.#stopping]);
    const stopping = before.then(() => this.#stop(graceMs));
    return (this.#stopping = stopping);
  }

  /** Stops an idle isolate. It counts as stopped at once, and the next call starts another. */
  evict(): void {
    const resident = this.ready;
    if (!resident) return;
    resident.instance.ready = false;
    this.#stopping = this.#windDown(resident, 0);
  }

  async #start(stopping: Promise<void> | undefined): Promise<void> {
    await stopping;
    await this.#resident?.instance.ended;
    const { plugin } = this;
    if (this.ready || plugin.successor || plugin.refusal) return;
    const code = await plugin.program.readCode();
    const setup = await plugin.readSetup();
    const runner = await this.#pool.runnerFor(plugin);
    const instance = new Instance(plugin);
    this.#resident = { instance, runner };
    try {
      await runner.load(instance, code, setup);
      if (!plugin.program.trial) await runLifecycle(this.#resident, 'start');
      instance.ready = !instance.ended;
      this.#onReady();
    } catch (error) {
      await runner.unload(instance);
      throw instance.breach ?? error;
    }
  }

  async #stop(graceMs: number | undefined): Promise<void> {
    const resident = this.#resident;
    if (!resident?.instance.ready) return resident?.runner.unload(resident.instance);
    resident.instance.ready = false;
    return this.#windDown(resident, graceMs);
  }

  /** Under a debugger no limit ends a call, so a pause or a loop would hold up the next version. */
  async #endIfHeldUp(): Promise<void> {
    const busy = Promise.allSettled([this.#starting, this.#resident?.instance.landed()]);
    let heldUp = true;
    if (!this.plugin.program.inspector?.paused)
      await waitAtMost(
        INSPECTED_GRACE_MS,
        busy.then(() => (heldUp = false)),
      );
    if (heldUp) await this.#resident?.runner.unload(this.#resident.instance);
  }

  async #windDown(resident: Resident, graceMs: number | undefined): Promise<void> {
    const { instance, runner } = resident;
    await (graceMs === undefined ? instance.landed() : waitAtMost(graceMs, instance.landed()));
    if (!this.plugin.program.trial && !instance.ended) {
      await runLifecycle(resident, 'stop').catch((error: unknown) => {
        if (error instanceof PlugpenError) this.#observer.stray(error);
      });
    }
    await runner.unload(instance);
  }
}

async function runLifecycle({ instance, runner }: Resident, name: LifecycleName): Promise<void> {
  const target = targetOf('lifecycle', name);
  if (!instance.handles(target)) return;
  const { error } = await runner.walk([instance], '', { target, mode: 'notify' });
  if (error) throw error;
}
