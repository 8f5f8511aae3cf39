import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import path from 'node:path';
import { nextTick } from 'node:process';
import { SANDBOX_DIR } from '../../../registry/own-files.ts';
import type { Carried, Encoded } from '../../../sdk/codec/encoded.ts';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { HostApi, Packet, RunnerApi, Trip, TripEnd } from '../../../sdk/wire/protocol.ts';
import type { Runtime } from '../runtime/types.ts';
import { Link } from '../wire/link.ts';
import { ListMap } from '../wire/list-map.ts';
import { launched, offerToOomKiller } from './confinement.ts';
import { runnerGate } from './gate.ts';
import { killedFromOutside, runnerEnv } from './process-traits.ts';

/** What a runner may take beyond the time limits that it enforces itself. */
const REPLY_GRACE_MS = 2500;
const STDERR_KEPT = 2000;
const TICK_MS = 50;
const NODE_FLAGS = [
  '--no-node-snapshot',
  '--no-warnings',
  // A loop in a function that another thread is optimising ignores termination for seconds.
  '--no-concurrent-recompilation',
  '--permission',
  '--allow-addons',
  // For the thread that watches direct turns.
  '--allow-worker',
];

/** The host ended the runner, and why. */
export type KillCause = 'closed' | 'stuck' | 'memory' | 'unresponsive' | 'protocol';

/** Pending calls reject with this. The supervisor turns it into a retry or a `PlugpenError`. */
export class RunnerDeath extends Error {
  /** `killed` is a signal from outside; `unstarted` is a runtime that does not work. */
  readonly reason: KillCause | 'crashed' | 'killed' | 'unstarted';

  constructor(reason: RunnerDeath['reason'], detail: string) {
    super(detail);
    this.reason = reason;
  }
}

type Method = keyof RunnerApi;
type Head<M extends Method> = Parameters<RunnerApi[M]>[0]['head'];

export interface ProcessOptions {
  runtime: Runtime;
  /** The largest value that any plugin may send. */
  valueSize: number;
  api: HostApi;
  /** The folder of the addon that it is to confine itself with. */
  koffi: string | undefined;
  /** Says whether it wants another tick even if no call is waiting. `wake` starts them again. */
  onTick(now: number): boolean;
  onDeath(death: RunnerDeath): void;
}

/** One child process and the link to it. It keeps the application alive only while awaited. */
export class RunnerProcess {
  /** Resolves, just before pending calls reject, once the process is gone. */
  readonly death: Promise<RunnerDeath>;
  readonly #child: ChildProcess;
  readonly #link: Link<RunnerApi>;
  readonly #onTick: ProcessOptions['onTick'];
  readonly #deadlines = new ListMap<number, { at: number }>();
  #lastDeadline = 0;
  #timer: NodeJS.Timeout | undefined;
  #tickedAt = 0;
  #gone = false;
  #killed: RunnerDeath | undefined;
  #answered = false;
  #awaited = false;
  #stderr = '';

  constructor({ runtime, valueSize, api, koffi, onTick, onDeath }: ProcessOptions) {
    const script = path.join(SANDBOX_DIR, 'runner.cjs');
    const permissions = [SANDBOX_DIR, runtime.addon, ...(koffi ? [koffi] : [])].map(
      (file) => `--allow-fs-read=${file}`,
    );
    const flags = [...NODE_FLAGS, ...runtime.flags];
    const args = launched([...flags, ...permissions, script, runtime.addon], koffi);
    const child = spawn(runtime.node, args, {
      env: runnerEnv(process.platform, process.env),
      // On Windows, a read of a plain pipe would hold up the runner's writes. Elsewhere it is one.
      stdio: ['ignore', 'ignore', 'pipe', 'overlapped'],
      windowsHide: true,
    });
    child.on('error', (error) => (this.#stderr = error.message));
    if (!child.stdio?.[3]) {
      throw new PlugpenError(
        'RUNTIME_UNAVAILABLE',
        'A runner could not start: too many files are open.',
        {
          hint: "Raise the process's limit on open files, or use fewer runners.",
        },
      );
    }
    this.#child = child;
    offerToOomKiller(child.pid);
    this.#onTick = onTick;
    this.wake();
    this.death = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        const death = this.#killed ?? this.#explain(code, signal);
        this.#gone = true;
        clearInterval(this.#timer);
        onDeath(death);
        resolve(death);
        this.#link.close(death);
      });
    });

    const [, , stderr, socket] = child.stdio as unknown as [null, null, Socket, Socket];
    stderr.on(
      'data',
      (chunk) => (this.#stderr = (this.#stderr + String(chunk)).slice(0, STDERR_KEPT)),
    );
    for (const stream of [stderr, socket]) stream.on('error', () => {}).unref();
    child.unref();

    this.#link = new Link<RunnerApi>(socket, api, {
      gate: runnerGate(valueSize),
      defer: nextTick,
      onFault: (reason) => this.kill('protocol', `it sent ${messageOf(reason)}`),
    });
  }

  /** Whether a call has yet to be answered. */
  get calling(): boolean {
    return this.#deadlines.size > 0;
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Calls the runner, which is killed if it takes much longer than `allowedMs`. */
  async call<M extends Method>(
    method: M,
    head: Head<M>,
    values: Encoded[],
    allowedMs: number,
  ): Promise<Awaited<ReturnType<RunnerApi[M]>>> {
    const deadline = this.#expect(allowedMs);
    try {
      const methods: RunnerApi = this.#link.remote;
      const send = methods[method] as (packet: object) => ReturnType<RunnerApi[M]>;
      const reply = await send({ head, values });
      this.#answered = true;
      return reply;
    } finally {
      this.#met(deadline);
    }
  }

  /** The same for a trip, which goes by the channel alone. */
  walk(trip: Packet<Trip, Carried>, allowedMs: number): Promise<Packet<TripEnd>> {
    const deadline = this.#expect(allowedMs);
    return new Promise((resolve, reject) =>
      this.#link.call('walk', trip, {
        resolve: (reply) => {
          this.#met(deadline);
          resolve(reply as Packet<TripEnd>);
        },
        reject: (death) => {
          this.#met(deadline);
          reject(death);
        },
      }),
    );
  }

  /** Starts the ticks, which stop while the runner has nothing to do. */
  wake(): void {
    if (this.#timer || this.#gone) return;
    this.#tickedAt = performance.now();
    this.#timer = setInterval(() => this.#tick(), TICK_MS).unref();
  }

  /** Like `death`, but keeps the application alive until then. */
  gone(): Promise<RunnerDeath> {
    this.#awaited = true;
    this.wake();
    this.#timer?.ref();
    return this.death;
  }

  drained(): Promise<void> {
    return this.#link.drained();
  }

  kill(cause: KillCause, detail: string): void {
    this.#killed ??= new RunnerDeath(cause, detail);
    this.#link.deafen();
    void this.gone();
    this.#child.kill('SIGKILL');
  }

  #expect(allowedMs: number): number {
    if (!this.calling) {
      this.wake();
      this.#timer?.ref();
    }
    const at = performance.now() + allowedMs + REPLY_GRACE_MS;
    this.#deadlines.add(++this.#lastDeadline, { at });
    return this.#lastDeadline;
  }

  #met(deadline: number): void {
    this.#deadlines.take(deadline);
    if (!this.calling && !this.#awaited) this.#timer?.unref();
  }

  #tick(): void {
    const now = performance.now();
    // While the application was blocked it could not read a reply, which is not the runner's fault.
    const lostMs = Math.max(0, now - this.#tickedAt - 2 * TICK_MS);
    this.#tickedAt = now;
    for (const deadline of this.#deadlines.values) {
      deadline.at += lostMs;
      if (now > deadline.at) this.kill('unresponsive', 'it stopped answering');
    }
    if (this.#onTick(now) || this.calling || this.#awaited) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #explain(code: number | null, signal: NodeJS.Signals | null): RunnerDeath {
    const detail = `${signal ?? `exit code ${code}`} ${this.#stderr}`.trim();
    const exit = { code, signal, stderr: this.#stderr };
    if (killedFromOutside(process.platform, exit)) return new RunnerDeath('killed', detail);
    return new RunnerDeath(this.#answered ? 'crashed' : 'unstarted', detail);
  }
}
