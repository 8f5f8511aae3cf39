/**
 * Watches the main thread while that is inside an isolate. If the code there cannot be interrupted,
 * nothing on that thread can end it or notice that the host is gone, so another thread kills the
 * process, and says whose turn it was.
 */
import { Worker } from 'node:worker_threads';
import { STALLED } from '../../sdk/wire/messages.ts';

/** `crossings` counts entries and exits, so it is odd inside an isolate. */
const Slot = { crossings: 0, parked: 1, never: 2 } as const;
const TICK_MS = 50;
/** Ticks, and not time, so that a process that was suspended is not taken for a stuck one. */
const STALL_TICKS = 10;

interface Orders {
  state: Int32Array;
  instance: Float64Array;
  slot: typeof Slot;
  tickMs: number;
  stallTicks: number;
  verdict: string;
}

/** Runs in the other thread, so it uses nothing from outside itself. */
function patrol(): void {
  const { workerData } = require('node:worker_threads') as { workerData: Orders };
  const { writeSync } = require('node:fs') as typeof import('node:fs');
  const { state, instance, slot, tickMs, stallTicks, verdict } = workerData;
  for (let seen = 0, ticks = 0; ticks < stallTicks;) {
    Atomics.wait(state, slot.never, 0, tickMs);
    const crossings = Atomics.load(state, slot.crossings);
    if (crossings !== seen) [seen, ticks] = [crossings, 0];
    else if (crossings & 1) ticks++;
    else {
      Atomics.store(state, slot.parked, 1);
      Atomics.wait(state, slot.crossings, crossings);
      Atomics.store(state, slot.parked, 0);
    }
  }
  try {
    writeSync(2, `${verdict}${instance[0]};`);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}

export class MainThreadWatchdog {
  /** Whether its thread is up. If that cannot start, it never is. */
  ready = false;
  readonly #state = new Int32Array(new SharedArrayBuffer(12));
  readonly #instance = new Float64Array(new SharedArrayBuffer(8));

  constructor() {
    const workerData: Orders = {
      state: this.#state,
      instance: this.#instance,
      slot: Slot,
      tickMs: TICK_MS,
      stallTicks: STALL_TICKS,
      verdict: STALLED,
    };
    new Worker(`(${patrol.toString()})()`, { eval: true, workerData })
      .on('online', () => (this.ready = true))
      .on('error', () => (this.ready = false));
  }

  enter(instance: number): void {
    this.#instance[0] = instance;
    Atomics.add(this.#state, Slot.crossings, 1);
    if (Atomics.load(this.#state, Slot.parked)) Atomics.notify(this.#state, Slot.crossings);
  }

  leave(): void {
    Atomics.add(this.#state, Slot.crossings, 1);
  }
}
