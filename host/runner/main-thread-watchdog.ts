/**
 * Watches the main thread while that is inside an isolate, as it may be in a runner with one plugin.
 * Nothing on that thread can then end a runaway turn or notice that the host is gone, so another
 * thread does, by killing the process.
 */
import { Worker } from 'node:worker_threads';
import { CPU_VERDICT } from '../../sdk/wire/messages.ts';

const TURN = 0;
const BUDGET_MS = 1;

/** Runs in the other thread, so it uses nothing from outside itself. */
function patrol(): void {
  const { workerData } = require('node:worker_threads') as {
    workerData: { state: Int32Array; verdict: string };
  };
  const { writeSync } = require('node:fs') as typeof import('node:fs');
  const { state, verdict } = workerData;
  const host = process.ppid;
  let seen = { turn: 0, at: 0, cpuMs: 0 };
  setInterval(() => {
    const { user, system } = process.cpuUsage();
    const now = {
      turn: Atomics.load(state, 0),
      at: performance.now(),
      cpuMs: (user + system) / 1000,
    };
    if (now.turn !== seen.turn) seen = now;
    const over =
      now.turn !== 0 && Math.min(now.at - seen.at, now.cpuMs - seen.cpuMs) > Atomics.load(state, 1);
    if (over) writeSync(2, verdict);
    if (over || process.ppid !== host) process.kill(process.pid, 'SIGKILL');
  }, 25);
}

export class MainThreadWatchdog {
  /** Whether its thread is up. */
  ready = false;
  readonly #state = new Int32Array(new SharedArrayBuffer(8));
  #turns = 0;

  constructor() {
    const workerData = { state: this.#state, verdict: CPU_VERDICT };
    new Worker(`(${patrol.toString()})()`, { eval: true, workerData }).once(
      'online',
      () => (this.ready = true),
    );
  }

  guard(budgetMs: number, turn: () => void): void {
    Atomics.store(this.#state, BUDGET_MS, Math.min(budgetMs, 2 ** 31 - 1));
    Atomics.store(this.#state, TURN, (this.#turns = (this.#turns % 2 ** 30) + 1));
    try {
      turn();
    } finally {
      Atomics.store(this.#state, TURN, 0);
    }
  }
}
