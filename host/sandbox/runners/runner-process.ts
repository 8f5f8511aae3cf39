import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import path from 'node:path';
import { nextTick } from 'node:process';
import { SANDBOX_DIR } from '../../../registry/own-files.ts';
import type { Encoded } from '../../../sdk/codec/encoded.ts';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { HostApi, RunnerApi } from '../../../sdk/wire/protocol.ts';
import type { Runtime } from '../runtime/types.ts';
import { Link } from '../wire/link.ts';
import { launched, offerToOomKiller } from './confinement.ts';
import { runnerGate } from './gate.ts';
import { killedFromOutside, runnerEnv } from './process-traits.ts';

/** What a runner may take beyond the time limits that it enforces itself. */
const REPLY_GRACE_MS = 2500;
const STDERR_KEPT = 2000;
const TICK_MS = 50;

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
  /** Whether it is for one plugin alone, and so may need a second thread to watch the first. */
  alone: boolean;
  /** The folder of the addon that it is to confine itself with. */
  koffi: string | undefined;
  onTick(now: number): void;
  onDeath(death: RunnerDeath): void;
}

/** One child process and the link to it. It keeps the application alive only while awaited. */
export class RunnerProcess {
  /** Resolves, just before pending calls reject, once the process is gone. */
  readonly death: Promise<RunnerDeath>;
  readonly #child: ChildProcess;
  readonly #link: Link<RunnerApi>;
  readonly #methods: RunnerApi;
  readonly #deadlines = new Set<{ at: number }>();
  readonly #timer: NodeJS.Timeout;
  #tickedAt = performance.now();
  #killed: RunnerDeath | undefined;
  #answered = false;
  #awaited = false;
  #stderr = '';

  constructor({ runtime, valueSize, api, alone, koffi, onTick, onDeath }: ProcessOptions) {
    const script = path.join(SANDBOX_DIR, 'runner.cjs');
    const permissions = [SANDBOX_DIR, runtime.addon, ...(koffi ? [koffi] : [])].map(
      (file) => `--allow-fs-read=${file}`,
    );
    const flags = ['--no-node-snapshot', '--no-warnings', '--permission', '--allow-addons'];
    flags.push(...runtime.flags);
    if (alone) flags.push('--allow-worker');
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
    this.#timer = setInterval(() => onTick(this.#enforceDeadlines()), TICK_MS).unref();
    this.death = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        const death = this.#killed ?? this.#explain(code, signal);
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
    // Each look-up on comlink's proxy makes a new one.
    const { confine, load, walk, unload, usage } = this.#link.remote;
    this.#methods = { confine, load, walk, unload, usage };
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
    const deadline = { at: performance.now() + allowedMs + REPLY_GRACE_MS };
    this.#deadlines.add(deadline);
    this.#timer.ref();
    try {
      const send = this.#methods[method] as (packet: object) => ReturnType<RunnerApi[M]>;
      const reply = await send({ head, values });
      this.#answered = true;
      return reply;
    } finally {
      this.#deadlines.delete(deadline);
      if (this.#deadlines.size === 0 && !this.#awaited) this.#timer.unref();
    }
  }

  /** Like `death`, but keeps the application alive until then. */
  gone(): Promise<RunnerDeath> {
    this.#awaited = true;
    this.#timer.ref();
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

  #enforceDeadlines(): number {
    const now = performance.now();
    // While the application was blocked it could not read a reply, which is not the runner's fault.
    const lostMs = Math.max(0, now - this.#tickedAt - 2 * TICK_MS);
    this.#tickedAt = now;
    for (const deadline of this.#deadlines) {
      deadline.at += lostMs;
      if (now > deadline.at) this.kill('unresponsive', 'it stopped answering');
    }
    return now;
  }

  #explain(code: number | null, signal: NodeJS.Signals | null): RunnerDeath {
    const detail = `${signal ?? `exit code ${code}`} ${this.#stderr}`.trim();
    const exit = { code, signal, stderr: this.#stderr };
    if (killedFromOutside(process.platform, exit)) return new RunnerDeath('killed', detail);
    return new RunnerDeath(this.#answered ? 'crashed' : 'unstarted', detail);
  }
}
