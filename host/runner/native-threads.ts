/** The threads that natives run on, and what each piece of work uses of them. */
import { cpuShare, processCpuMs, watch } from './watchdog.ts';

/** Node reads the variable when it first needs its pool. On Windows it would not see a change. */
const POOL_THREADS = process.platform === 'win32' ? 4 : 16;
process.env.UV_THREADPOOL_SIZE = String(POOL_THREADS);

// Node 24 has this method; the types are Node 20's.
const usage = process as unknown as { threadCpuUsage(): NodeJS.CpuUsage };

/** Told of the CPU time that work has used, and of the wall time in which it did. */
export type Meter = (cpuMs: number, wallMs: number) => void;

const mainThread = { cpuMs: 0, wallMs: 0 };
const queue: (() => void)[] = [];
let freeThreads = POOL_THREADS;

/** How long the natives and the slow direct turns of all plugins have held the main thread. */
export function mainThreadHeldMs(): number {
  return mainThread.wallMs;
}

export function noteMainThreadHeld(wallMs: number): void {
  mainThread.wallMs += wallMs;
}

export function onMainThread<Result>(work: () => Result, meter: Meter): Result {
  const startedAt = performance.now();
  const before = threadCpuMs();
  try {
    return work();
  } finally {
    const cpuMs = threadCpuMs() - before;
    const wallMs = performance.now() - startedAt;
    mainThread.cpuMs += cpuMs;
    mainThread.wallMs += wallMs;
    meter(cpuMs, wallMs);
  }
}

/** Work waits here and not in Node's pool, where waiting could not be told from running. */
export async function withPoolThread<Result>(work: () => Promise<Result>): Promise<Result> {
  if (freeThreads > 0) freeThreads--;
  else await new Promise<void>((resolve) => queue.push(resolve));
  try {
    return await work();
  } finally {
    const next = queue.shift();
    if (next) next();
    else freeThreads++;
  }
}

/**
 * Charges for work in the pool while it runs, since it may never end. No clock shows one of those
 * threads, so it pays its share of what the process used.
 */
export async function meterPoolWork(
  work: unknown,
  charge: (cpuMs: number) => void,
): Promise<unknown> {
  let last = sample();
  const job = {
    running: true,
    check(): boolean {
      if (!job.running) return false;
      const now = sample();
      const used = Math.min((now.at - last.at) * cpuShare(), now.cpuMs - last.cpuMs);
      last = now;
      charge(Math.max(0, used));
      return true;
    },
  };
  watch(job);
  try {
    return await work;
  } finally {
    job.check();
    job.running = false;
  }
}

function sample(): { at: number; cpuMs: number } {
  return { at: performance.now(), cpuMs: processCpuMs() - mainThread.cpuMs };
}

function threadCpuMs(): number {
  const { user, system } = usage.threadCpuUsage();
  return (user + system) / 1000;
}
