import { setTimeout as sleep } from 'node:timers/promises';
import { type Encoded, joinEncoded } from '../../sdk/codec/encoded.ts';
import type { Limits } from '../../sdk/limits.ts';
import { type Deliver, FromGuest, ToGuest } from '../../sdk/messages.ts';
import type { RunnerFailure, Unloaded, Usage } from '../../sdk/protocol.ts';
import { CpuMeter } from './cpu-meter.ts';
import type { HostPort } from './host-port.ts';
import { GuestIsolate } from './isolate.ts';
import { OpenCalls, type Outcome } from './open-calls.ts';
import { NativeCalls, unitSource } from './platform.ts';
import { failureFromGuest, failureFromThrown, Reporter } from './reporter.ts';
import { Requests } from './requests.ts';
import { Timers } from './timers.ts';
import { watch, type Watched } from './watchdog.ts';

/** How long a disposed isolate may take to stop before it counts as stuck. */
const DISPOSE_GRACE_MS = 500;
/** How long after its last background turn a plugin stays a suspect. */
const BACKGROUND_LINGER_MS = 100;

/**
 * One plugin's isolate under its limits. The isolate runs in turns: one message and all the
 * microtasks that follow. Every turn starts here, so each is charged to a call or the background.
 */
export class Sandbox implements Watched {
  readonly limits: Limits;
  readonly #instance: number;
  readonly #host: HostPort;
  readonly #isolate: GuestIsolate;
  readonly #cpu: CpuMeter;
  readonly #timers: Timers;
  readonly #reporter: Reporter;
  readonly #natives: NativeCalls;
  readonly #requests: Requests;
  readonly #calls: OpenCalls;
  /** The call behind each turn that is running or queued, oldest first. */
  readonly #turns: number[] = [];
  #backgroundAt: number | undefined;
  #memoryBytes = 0;
  #onIdle: (() => void) | undefined;
  #ended: Promise<Unloaded> | undefined;

  constructor(instance: number, limits: Limits, host: HostPort) {
    this.limits = limits;
    this.#instance = instance;
    this.#host = host;
    this.#calls = new OpenCalls(limits);
    this.#cpu = new CpuMeter(limits, this.#calls);
    this.#reporter = new Reporter(instance, limits, host);
    this.#timers = new Timers(limits.timers, (id, call) => this.#send(ToGuest.timer, id, call));
    this.#natives = new NativeCalls(limits, (call, ms) => {
      this.#enforce(this.#cpu.add(ms, call));
      return this.alive;
    });
    this.#requests = new Requests(instance, limits, host, this.#natives);
    this.#isolate = new GuestIsolate({
      memoryMb: limits.memoryMb,
      onMessage: this.#receive,
      onCatastrophe: () => this.#outOfMemory(),
    });
  }

  get running(): boolean {
    return this.#turns.length > 0;
  }

  get alive(): boolean {
    return !this.#ended;
  }

  load(call: number, code: string, setup: string): Promise<Outcome> {
    const outcome = this.#calls.open(call);
    const loading = this.#isolate.load(call, code, setup).catch((thrown: unknown) => {
      if (!(thrown instanceof SyntaxError)) throw thrown;
      this.#calls.answer(call, { failure: failureFromThrown(thrown) });
    });
    void this.#turn(call, loading);
    return outcome;
  }

  call(
    call: number,
    target: string,
    wanted: number,
    value: Encoded,
    context?: Encoded,
  ): Promise<Outcome> {
    const outcome = this.#calls.open(call);
    if (context !== undefined) void this.#send(ToGuest.context, 0, call, '', context);
    void this.#send(ToGuest.call, wanted, call, target, value);
    return outcome;
  }

  unload(): Promise<Unloaded> {
    return this.#end({ code: 'INTERRUPTED', message: 'was stopped during the call' });
  }

  async usage(): Promise<Usage> {
    // A running isolate would keep the question waiting, so its last answer stands.
    if (this.alive && !this.running) {
      this.#memoryBytes = await this.#isolate.memoryBytes().catch(() => 0);
    }
    return { instance: this.#instance, cpuMs: this.#cpu.totalMs, memoryBytes: this.#memoryBytes };
  }

  check(now: number): boolean {
    if (this.running) this.#charge();
    else if (this.alive && this.#backgroundAt && now - this.#backgroundAt > BACKGROUND_LINGER_MS) {
      this.#backgroundAt = undefined;
      this.#host.notice({ type: 'background', instance: this.#instance, active: false });
    }
    this.#enforceDeadlines(now);
    return this.alive && (this.running || this.#calls.size > 0 || this.#backgroundAt !== undefined);
  }

  #enforceDeadlines(now: number): void {
    const { timeoutMs } = this.limits;
    for (
      let id = this.#calls.overdue(now);
      id !== undefined && this.alive;
      id = this.#calls.overdue(now)
    ) {
      const message = `did not answer within ${timeoutMs} ms`;
      // A slow server, service or application fails the call, but is not the plugin's breach.
      if (this.#requests.longestWaitMs(now) < timeoutMs / 2)
        return this.#breach('TIMEOUT', message);
      const failure = {
        code: 'TIMEOUT',
        message: `${message}, while it waited for the host`,
      } as const;
      this.#calls.settle(id, { failure });
      this.#noteBackground(id);
    }
  }

  #send(kind: number, id: number, call: number, name = '', value: Encoded = ''): Promise<void> {
    if (this.#ended) return Promise.resolve();
    this.#noteBackground(call);
    return this.#turn(
      call,
      this.#isolate.deliver(kind, id, this.#calls.has(call) ? call : 0, name, value),
    );
  }

  #turn(call: number, work: Promise<void>): Promise<void> {
    if (this.#turns.push(call) === 1) this.#calls.begin(call);
    watch(this);
    return work.then(this.#turnEnded, (thrown: unknown) => {
      if (this.#isolate.disposed) this.#outOfMemory();
      else this.#reporter.stray(failureFromThrown(thrown));
      this.#turnEnded();
    });
  }

  readonly #turnEnded = (): void => {
    this.#charge();
    this.#noteBackground(this.#turns.shift());
    if (this.#ended) return this.running ? undefined : this.#onIdle?.();
    this.#calls.release();
    this.#calls.begin(this.#turns[0]);
    this.#noteBackground(this.#turns[0]);
  };

  /** Tells the host, before a turn can crash this process, that no call accounts for it. */
  #noteBackground(call: number | undefined): void {
    if (call === undefined || this.#calls.has(call) || this.#ended) return;
    if (this.#backgroundAt === undefined) {
      this.#host.notice({ type: 'background', instance: this.#instance, active: true });
      this.#host.flush();
    }
    this.#backgroundAt = performance.now();
  }

  #charge(): void {
    this.#enforce(this.#cpu.charge(this.#isolate.cpuMs, this.#turns[0]));
  }

  #enforce(cpuExcess: string | undefined): void {
    if (cpuExcess) this.#breach('CPU_LIMIT', cpuExcess);
  }

  readonly #receive: Deliver = (kind, id, claimedCall, name, text, buffer) => {
    if (this.#ended) return;
    const call = this.#calls.has(claimedCall) ? claimedCall : 0;
    const value = joinEncoded(text, buffer && new Uint8Array(buffer));
    switch (kind) {
      case FromGuest.result:
        return this.#calls.answer(call, { value, stopped: id === 1 });
      case FromGuest.failure:
        return this.#receiveFailure(call, failureFromGuest(name, text));
      case FromGuest.request:
        return void this.#request(id, call, name, value);
      case FromGuest.log:
        return this.#reporter.log(name, text);
      case FromGuest.setTimer:
        if (this.#timers.set(id, call, Number(text))) return;
        return this.#breach('QUOTA_EXCEEDED', 'set too many timers (limits.timers)');
      case FromGuest.clearTimer:
        return this.#timers.clear(id);
      case FromGuest.native:
        return this.#natives.run(this.#turns[0] ?? 0, name, value);
      case FromGuest.unit:
        return unitSource(name);
      case FromGuest.outOfMemory:
        return this.#outOfMemory();
    }
  };

  #receiveFailure(call: number, failure: RunnerFailure): void {
    if (failure.code === 'MEMORY_LIMIT') this.#outOfMemory();
    else if (call === 0) this.#reporter.stray(failure);
    else this.#calls.answer(call, { failure });
  }

  async #request(id: number, call: number, method: string, args: Encoded): Promise<void> {
    if (!this.#requests.admits(args)) {
      return this.#breach('QUOTA_EXCEEDED', 'made too many requests at once (limits.hostCalls)');
    }
    const { head: failure, values } = await this.#requests.send(call, method, args);
    if (failure) void this.#send(ToGuest.reply, id, call, 'failure', JSON.stringify(failure));
    else void this.#send(ToGuest.reply, id, call, '', values[0]);
  }

  #outOfMemory(): void {
    this.#breach('MEMORY_LIMIT', `needed more than ${this.limits.memoryMb} MB of memory`);
  }

  #breach(code: RunnerFailure['code'], message: string): void {
    if (this.#ended) return;
    this.#host.notice({
      type: 'breach',
      instance: this.#instance,
      failure: { code, message },
      inCall: this.#calls.size > 0,
    });
    this.#host.flush();
    void this.#end({ code, message });
  }

  #end(failure: RunnerFailure): Promise<Unloaded> {
    return (this.#ended ??= this.#dispose().then((stuck) => {
      this.#calls.failAll(failure);
      return { stuck, cpuMs: this.#cpu.totalMs };
    }));
  }

  /** Says whether the isolate is stuck in code that V8 cannot interrupt. */
  async #dispose(): Promise<boolean> {
    this.#timers.clearAll();
    this.#isolate.dispose();
    if (!this.running) return false;
    const idle = new Promise<boolean>((resolve) => (this.#onIdle = () => resolve(false)));
    return Promise.race([idle, sleep(DISPOSE_GRACE_MS, true)]);
  }
}
