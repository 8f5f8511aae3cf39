import {
  type Carried,
  type Encoded,
  joined,
  sizeOf,
  textOf,
  type ValueLimits,
} from '../../sdk/codec/encoded.ts';
import { type Limits, valueLimits } from '../../sdk/limits.ts';
import { FromGuest, ToGuest } from '../../sdk/wire/messages.ts';
import type { Load, RunnerFailure, Unloaded, Usage } from '../../sdk/wire/protocol.ts';
import { BackgroundFlag } from './background.ts';
import { CpuMeter } from './cpu-meter.ts';
import { DirectEntry } from './direct-entry.ts';
import { excuse } from './excuse.ts';
import type { HostPort } from './host-port.ts';
import type { Inspection } from './inspection.ts';
import { type Delivery, GuestIsolate, type Message } from './isolate.ts';
import { NativeCalls } from './native-calls.ts';
import { type Caller, OpenCalls, type Outcome } from './open-calls.ts';
import { outlasts } from './outlasts.ts';
import { unitSource } from './platform.ts';
import { failureFromGuest, failureFromThrown, Reporter } from './reporter.ts';
import { Requests } from './requests.ts';
import type { RunQueue } from './run-queue.ts';
import { Timers } from './timers.ts';
import { Turns } from './turns.ts';
import { watch, type Watched } from './watchdog.ts';

/** One plugin's isolate under its limits. Every turn is charged to a call or to the background. */
export class PluginIsolate implements Watched {
  readonly limits: Limits;
  readonly valueLimits: ValueLimits;
  /** How many requests and log lines it has sent: what would be seen twice if a call ran twice. */
  traces = 0;
  readonly #instance: number;
  readonly #host: HostPort;
  readonly #isolate: GuestIsolate;
  readonly #turns: Turns;
  readonly #direct: DirectEntry;
  readonly #calls: OpenCalls;
  readonly #cpu: CpuMeter;
  readonly #timers: Timers;
  readonly #reporter: Reporter;
  readonly #natives: NativeCalls;
  readonly #requests: Requests;
  readonly #background: BackgroundFlag;
  #memoryBytes = 0;
  #accountedMs = 0;
  #onIdle: (() => void) | undefined;
  #ended: Promise<Unloaded> | undefined;

  constructor(load: Load, host: HostPort, queue: RunQueue, inspection: Inspection | undefined) {
    const { instance, limits, alone, mayBeDirect } = load;
    this.limits = limits;
    this.valueLimits = valueLimits(limits);
    this.#instance = instance;
    this.#host = host;
    this.#calls = new OpenCalls(limits, () => this.#natives.heldUpMs());
    this.#cpu = new CpuMeter(limits, this.#calls);
    this.#reporter = new Reporter(instance, limits, host);
    this.#background = new BackgroundFlag(instance, host);
    this.#timers = new Timers(limits.timers, (id, call) => this.#send(ToGuest.timer, id, call));
    this.#natives = new NativeCalls(limits, (call, ms) =>
      this.#enforce(this.#cpu.add(ms, call, true)),
    );
    this.#requests = new Requests(instance, limits, host, this.#natives);
    this.#isolate = new GuestIsolate({
      memoryMb: limits.memoryMb,
      shared: !alone,
      inspection,
      onMessage: (message) => this.#receive(message),
      onStray: (thrown) => this.#ended ?? this.#reporter.stray(failureFromThrown(thrown)),
      onCatastrophe: () => this.#outOfMemory(),
    });
    this.#direct = new DirectEntry(this.#isolate, instance);
    if (!mayBeDirect) this.#direct.forbid();
    this.#turns = new Turns(this.#isolate, queue, {
      runDirectly: (batch, now) => this.#runDirectly(batch, now),
      starting: (batch) => this.#turnStarting(batch),
      ended: (taken) => this.#turnEnded(taken),
      failed: () => this.#outOfMemory(),
    });
  }

  get running(): boolean {
    return this.#turns.current !== undefined;
  }

  get alive(): boolean {
    return !this.#ended;
  }

  /** Whether its next call is likely to be entered directly. */
  get quick(): boolean {
    return this.#direct.earned;
  }

  load(call: number, code: string, setup: string): Promise<Outcome | undefined> {
    const outcome = new Promise<Outcome | undefined>((settle) =>
      this.#calls.open(call, { settle }),
    );
    const first = { kind: ToGuest.load, id: 0, call, name: '', value: '', size: 0 };
    this.#turns.open(this.#isolate.boot(code, setup), first).catch((thrown: unknown) => {
      if (this.#isolate.disposed) this.#outOfMemory();
      else this.#calls.settle(call, { failure: failureFromThrown(thrown) });
    });
    return outcome;
  }

  call(
    call: number,
    target: string,
    wanted: number,
    value: Carried,
    context: Carried | undefined,
    caller: Caller,
  ): void {
    this.#calls.open(call, caller);
    if (context !== undefined) this.#send(ToGuest.context, 0, call, '', context);
    this.#send(ToGuest.call, wanted, call, target, value);
  }

  unload(): Promise<Unloaded> {
    return this.#end({ failure: { code: 'INTERRUPTED', message: 'was stopped during the call' } });
  }

  async usage(): Promise<Usage> {
    // A running isolate would keep the question waiting, so its last answer stands.
    if (this.alive && !this.running)
      this.#memoryBytes = await this.#isolate.memoryBytes().catch(() => 0);
    return { instance: this.#instance, cpuMs: this.#cpu.totalMs, memoryBytes: this.#memoryBytes };
  }

  check(now: number): boolean {
    const batch = this.#turns.current;
    if (this.#ended) return false;
    if (batch) this.#charge(batch.slice(0, this.#isolate.taken));
    else this.#background.lowerIfQuiet(now);
    for (let id = this.#calls.overdue(now); id && this.alive; id = this.#calls.overdue(now))
      this.#timeOut(id, now);
    return this.running || this.#calls.size > 0 || this.#background.raised;
  }

  #timeOut(call: number, now: number): void {
    const { timeoutMs } = this.limits;
    const message = `did not answer within ${timeoutMs} ms`;
    const forHostMs = this.#requests.longestWaitMs(now, this.#calls.beganAt(call));
    const awaited = excuse(timeoutMs, forHostMs, this.#calls.heldUpMs(call));
    if (!awaited) return this.#breach('TIMEOUT', message);
    this.#calls.settle(call, {
      failure: { code: 'TIMEOUT', message: `${message}, while it waited for ${awaited}` },
    });
    this.#background.raise();
  }

  #send(kind: number, id: number, call: number, name = '', value: Carried = ''): void {
    if (this.alive) this.#turns.send({ kind, id, call, name, value, size: sizeOf(value) });
  }

  /** Only while nothing is under way, so that a cut loses nothing but the isolate's memory. */
  #runDirectly(batch: Message[], now: number): boolean {
    if (this.#calls.begun || this.#timers.size > 0 || this.#requests.pending) return false;
    if (!this.#direct.admits(batch, now)) return false;
    let sent: Message[] = [];
    try {
      sent = this.#direct.run(batch, now);
    } catch {
      if (this.#direct.cut) this.#cut();
      else this.#outOfMemory();
    }
    for (const message of sent) this.#handle(message);
    return true;
  }

  #turnStarting(batch: Message[]): void {
    for (const message of batch) if (!this.#calls.has(message.call)) message.call = 0;
    if (batch.some(({ call }) => call === 0)) this.#background.raise();
    watch(this);
  }

  #turnEnded(taken: Delivery[]): void {
    if (this.#ended) return this.#onIdle?.();
    if (taken.length > 0) this.#charge(taken);
    if (this.#ended) return;
    this.#direct.account(taken, this.#cpu.totalMs - this.#accountedMs);
    this.#accountedMs = this.#cpu.totalMs;
    if (taken.some(({ call }) => call === 0)) this.#background.raise();
    if (taken[0]?.kind === ToGuest.timer) this.#timers.fired();
    this.#calls.release();
    if (this.#calls.size > 0) watch(this);
  }

  /** A handler's own run is its call's. The microtasks after it may be any open call's. */
  #charge(taken: Message[]): void {
    for (const { call } of taken) this.#calls.begin(call);
    this.#enforce(
      this.#cpu.charge(this.#isolate.cpuMs, taken.at(-1)?.call, !this.#isolate.handling),
    );
  }

  #enforce(cpuExcess: string | undefined): void {
    if (cpuExcess) this.#breach('CPU_LIMIT', cpuExcess);
  }

  /** A message that the guest sends during a turn. It may be waiting for the answer. */
  #receive(message: Message): Encoded | void {
    if (this.#ended) return;
    const { kind, name, value } = message;
    if (kind === FromGuest.unit) return this.#direct.serve(() => unitSource(name));
    if (kind === FromGuest.native) {
      const call = this.#turns.current?.[this.#isolate.taken - 1]?.call ?? 0;
      return this.#direct.serve(() => this.#natives.run(call, name, joined(value)));
    }
    if (kind === FromGuest.outOfMemory) this.#outOfMemory();
    else if (!this.#direct.hold(message)) this.#handle(message);
  }

  #handle({ kind, id, call: claimedCall, name, value }: Message): void {
    if (this.#ended) return;
    const call = this.#calls.has(claimedCall) ? claimedCall : 0;
    switch (kind) {
      case FromGuest.result:
        return this.#calls.answer(call, { value, stopped: id === 1 });
      case FromGuest.failure:
        return this.#receiveFailure(call, failureFromGuest(name, textOf(value)));
      case FromGuest.request:
        this.traces++;
        return void this.#request(id, call, name, joined(value));
      case FromGuest.log:
        this.traces++;
        return this.#reporter.log(name, textOf(value));
      case FromGuest.setTimer:
        if (this.#timers.set(id, call, Number(textOf(value)))) return;
        return this.#breach('QUOTA_EXCEEDED', 'set too many timers (limits.timers)');
      case FromGuest.clearTimer:
        return this.#timers.clear(id);
      case FromGuest.pin:
        return this.#direct.forbid();
    }
  }

  #receiveFailure(call: number, failure: RunnerFailure): void {
    if (failure.code === 'MEMORY_LIMIT') this.#outOfMemory();
    else if (call === 0) this.#reporter.stray(failure);
    else this.#calls.answer(call, { failure });
  }

  async #request(id: number, call: number, method: string, args: Encoded): Promise<void> {
    if (!this.#requests.admits(method, args)) {
      return this.#breach('QUOTA_EXCEEDED', 'made too many requests at once (limits.hostCalls)');
    }
    const { head: failure, values } = await this.#requests.send(call, method, args);
    if (failure) this.#send(ToGuest.reply, id, call, 'failure', JSON.stringify(failure));
    else this.#send(ToGuest.reply, id, call, '', values[0]);
  }

  #outOfMemory(): void {
    this.#breach('MEMORY_LIMIT', `needed more than ${this.limits.memoryMb} MB of memory`);
  }

  #breach(code: RunnerFailure['code'], message: string): void {
    if (this.#ended) return;
    const failure = { code, message };
    const inCall = this.#calls.size > 0;
    this.#host.notice({ type: 'breach', instance: this.#instance, failure, inCall });
    this.#host.flush();
    void this.#end({ failure });
  }

  /** No breach: the host starts the plugin again, and its calls then run on a thread. */
  #cut(): void {
    if (this.#ended) return;
    this.#host.notice({ type: 'cut', instance: this.#instance });
    void this.#end(undefined);
  }

  #end(outcome: Outcome | undefined): Promise<Unloaded> {
    return (this.#ended ??= this.#dispose().then((stuck) => {
      this.#calls.settleAll(outcome);
      return { stuck, cpuMs: this.#cpu.totalMs };
    }));
  }

  /** Says whether the isolate is stuck in code that V8 cannot interrupt, or in a native. */
  async #dispose(): Promise<boolean> {
    this.#timers.clearAll();
    this.#turns.stop();
    this.#natives.stop();
    this.#isolate.dispose();
    const turn = this.running ? new Promise<void>((idle) => (this.#onIdle = idle)) : undefined;
    // A native that passes the limit as it starts is not yet known to be running.
    await Promise.resolve();
    const native = outlasts(this.#natives.running);
    return (await outlasts(turn)) || native;
  }
}
