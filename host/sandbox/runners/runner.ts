import { z } from 'zod';
import { decode } from '../../../sdk/codec/decode.ts';
import { type Carried, sizeOf } from '../../../sdk/codec/encoded.ts';
import { MB } from '../../../sdk/limits.ts';
import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import type { GuestSetup } from '../../../sdk/wire/messages.ts';
import type { RunnerFailure } from '../../../sdk/wire/protocol.ts';
import { waitAtMost } from '../../ground/deadline.ts';
import type { Call, TripResult } from '../call.ts';
import { interrupted, pluginError } from '../errors.ts';
import { withSenders } from '../handovers.ts';
import type { Observer } from '../observer.ts';
import type { Plugin } from '../plugin.ts';
import type { Serve } from '../request.ts';
import type { Runtime } from '../runtime/types.ts';
import { judge, offence } from './blame.ts';
import { inboundApi } from './inbound.ts';
import { type Instance, nextId } from './instance.ts';
import { MemoryWatch } from './memory-watch.ts';
import { type RunnerDeath, RunnerProcess } from './runner-process.ts';
import { tripResultOf } from './trip-result.ts';

/** How long the other plugins' calls may take to finish before a stuck runner is killed. */
const RETIRE_WAIT_MS = 250;
const REPLY_MS = 1000;
const EMPTY_LINGER_MS = 2000;
/** Above any `limits.valueMb`, since a debugger asks for whole bundles and profiles. */
const INSPECTED_VALUE_SIZE = 65 * MB;
const targetsSchema = z.array(z.string().max(300)).max(5000);

export interface RunnerOptions {
  runtime: Runtime;
  valueSize: number;
  serve: Serve;
  observer: Observer;
  /** Whether it is for one plugin alone. */
  alone: boolean;
  /** Whether that plugin is under a debugger. */
  inspected: boolean;
  koffi: string | undefined;
  /** Whether it ends once it has been empty for a while. */
  temporary: boolean;
  /** The process is gone. Any of `suspects` may have brought it down. */
  onGone(suspects: Plugin[]): void;
}

/** A runner process and the instances that it holds. */
export class Runner {
  readonly process: RunnerProcess;
  /** Whether it is dead or about to be. */
  doomed = false;
  readonly #options: RunnerOptions;
  readonly #instances = new Map<number, Instance>();
  readonly #memory = new MemoryWatch();
  #occupiedAt = performance.now();

  constructor(options: RunnerOptions) {
    this.#options = options;
    const peer = {
      instances: this.#instances,
      inspected: options.inspected,
      drained: () => this.process.drained(),
      breach: (instance: Instance, failure: RunnerFailure, inCall: boolean) => {
        this.#convict(instance, failure, inCall);
        this.#lose(instance);
      },
      cut: (instance: Instance) => {
        instance.plugin.wasCut = true;
        this.#lose(instance);
      },
      inspect: ({ id, plugin }: Instance, command: string) => {
        const { timeoutMs } = plugin.program.limits;
        this.process.call('inspect', { instance: id }, [command], timeoutMs).catch(() => {});
      },
      wake: () => this.process.wake(),
      refuse: (what: string) => this.process.kill('protocol', `it sent ${what}`),
    };
    this.process = new RunnerProcess({
      ...options,
      valueSize: options.inspected ? INSPECTED_VALUE_SIZE : options.valueSize,
      api: inboundApi(peer, options.serve, options.observer),
      onTick: (now) => this.#tick(now),
      onDeath: (death) => this.#died(death),
    });
  }

  /** Makes the isolate and evaluates the bundle, under the limits of a call. */
  async load(instance: Instance, code: string, setup: GuestSetup): Promise<void> {
    const { program, stacks, mayBeDirect } = instance.plugin;
    const { limits } = program;
    const { alone, inspected } = this.#options;
    this.#instances.set(instance.id, instance);
    this.#memory.allow([...this.#instances.values()].map(({ plugin }) => plugin.program.limits));

    const call = nextId();
    instance.takeOff(call, 0);
    const { head, values } = await this.process
      .call(
        'load',
        { instance: instance.id, call, limits, alone, mayBeDirect, inspected },
        [code, JSON.stringify(setup)],
        limits.timeoutMs,
      )
      .finally(() => instance.land(call));
    this.#memory.noteWork();
    await stacks.prepare(head.failure?.stack);
    if (head.failure)
      throw instance.breach ?? pluginError(instance.plugin, head.failure, 'its top-level code');
    const targets = decode(values[0] ?? '', { size: MB, depth: 2 });
    instance.targets = new Set(
      parseOrThrow(targetsSchema, targets, 'EXPORTS_MISMATCH', 'The export'),
    );
  }

  /** One trip. If the runner dies, `call.lost` gets the steps that must not run again. */
  async walk(steps: Instance[], value: Carried, call: Call): Promise<TripResult> {
    const id = nextId();
    let allowedMs = 0;
    const flights = steps.map((instance) => {
      const { timeoutMs, cpuMs } = instance.plugin.program.limits;
      // Its clock starts only once the calls ahead of it have run.
      allowedMs += timeoutMs + (instance.flights.size + 1) * cpuMs;
      return instance.takeOff(id, sizeOf(value), call, steps);
    });
    const trip = {
      call: id,
      target: call.target,
      mode: call.mode,
      steps: steps.map((step) => step.id),
    };
    const values = call.context === undefined ? [value] : [value, call.context];
    try {
      const reply = await this.process.walk({ head: trip, values }, allowedMs);
      const { done, failure } = reply.head;
      for (const [index, { plugin }] of steps.entries()) {
        const loading = plugin.stacks.prepare(index === done ? failure?.stack : undefined);
        if (loading) await loading;
      }
      const reached = tripResultOf(reply, steps, call);
      if (reached) return reached;
      this.process.kill('protocol', 'it sent an impossible result');
      throw await this.process.death;
    } catch (death) {
      for (const [index, { plugin, breach }] of steps.entries()) {
        const loss = breach ?? (flights[index]?.effects ? interrupted(plugin.name) : undefined);
        if (loss) (call.lost ??= new Map()).set(plugin, loss);
      }
      throw death;
    } finally {
      this.#memory.noteWork();
      for (const instance of steps) instance.land(id);
    }
  }

  /** Disposes of the isolate, and kills the runner if that is what it takes. */
  unload(instance: Instance): Promise<void> {
    instance.ready = false;
    instance.life.abort();
    return (instance.ended ??= this.#unload(instance));
  }

  /** Tells the observer what the isolates have used. */
  async measure(): Promise<void> {
    const reply = await this.process.call('usage', null, [], REPLY_MS).catch(() => undefined);
    for (const { instance: id, cpuMs, memoryBytes } of reply?.head ?? []) {
      const instance = this.#instances.get(id);
      if (instance) this.#used(instance, cpuMs, memoryBytes || undefined);
    }
  }

  /** The runner has ended the isolate by itself. */
  #lose(instance: Instance): void {
    if (!instance.ended) this.#options.observer.lost(instance.plugin);
    void this.unload(instance);
  }

  #used(instance: Instance, cpuMs: number, memoryBytes?: number): void {
    this.#options.observer.used(instance.plugin, Math.max(0, cpuMs - instance.cpuMs), memoryBytes);
    instance.cpuMs = Math.max(cpuMs, instance.cpuMs);
  }

  async #unload(instance: Instance): Promise<void> {
    const reply = await this.process
      .call('unload', { instance: instance.id }, [], REPLY_MS)
      .catch(() => undefined);
    if (!reply) return;
    this.#occupiedAt = performance.now();
    this.#used(instance, reply.head.cpuMs);
    if (!reply.head.stuck) return void this.#instances.delete(instance.id);
    this.#options.observer.broughtDown(instance.plugin);
    await this.#retire();
  }

  async #retire(): Promise<void> {
    const residents = this.#condemn();
    await waitAtMost(RETIRE_WAIT_MS, Promise.all(residents.map((instance) => instance.landed())));
    this.process.kill('stuck', 'a plugin could not be stopped');
    await this.process.death;
  }

  /** Takes no more calls. The plugins restart elsewhere once the process is gone. */
  #condemn(): Instance[] {
    this.doomed = true;
    const residents = [...this.#instances.values()];
    for (const instance of residents) {
      instance.ready = false;
      if (instance.ended) continue;
      instance.ended = this.process.gone().then(() => {});
      this.#options.observer.lost(instance.plugin);
    }
    return residents;
  }

  #convict(instance: Instance, failure: RunnerFailure, inCall: boolean): void {
    if (instance.breach) return;
    const { observer } = this.#options;
    const handovers = inCall ? instance.handovers() : [];
    instance.breach = withSenders(pluginError(instance.plugin, failure), handovers);
    observer.breached(instance.plugin, instance.breach, handovers);
    if (!inCall) observer.stray(instance.breach);
  }

  #tick(now: number): boolean {
    const { process } = this;
    const lingers = this.#options.temporary && this.#instances.size === 0;
    // One that is slow to start is empty only because its plugins are waiting for it.
    if (!lingers || process.calling) this.#occupiedAt = now;
    else if (now - this.#occupiedAt > EMPTY_LINGER_MS) {
      this.doomed = true;
      process.kill('closed', 'it was empty');
    }
    if (process.pid === undefined) return false;
    const busy = [...this.#instances.values()].some((instance) => instance.busy);
    if (busy) this.#memory.noteWork();
    void this.#memory
      .excess(process.pid, now)
      .then((excess) => excess && process.kill('memory', excess));
    return lingers || busy || this.#memory.due;
  }

  #died(death: RunnerDeath): void {
    const { guilty, suspects, cut } = judge(death, this.#condemn(), this.#memory.recentGrowthMb);
    for (const instance of this.#instances.values()) instance.life.abort();
    if (cut) cut.plugin.wasCut = true;
    for (const instance of guilty) {
      this.#convict(instance, offence(death), instance.flights.size > 0);
      this.#options.observer.broughtDown(instance.plugin);
    }
    this.#options.onGone(suspects.map((instance) => instance.plugin));
  }
}
