/** One timer that looks at every busy isolate and native, so that a call needs no timer of its own. */

const TICK_MS = 20;

export interface Watched {
  /** Whether it is running code now. */
  readonly running: boolean;
  /** Enforces its limits, and says whether it still needs watching. */
  check(now: number): boolean;
}

const watched = new Set<Watched>();
let timer: NodeJS.Timeout | undefined;
let last = { at: 0, cpuMs: 0 };
let share = 1;

export function watch(isolate: Watched): void {
  watched.add(isolate);
  if (timer) return;
  last = sample();
  timer = setInterval(tick, TICK_MS);
}

/**
 * The part of a core that each running isolate or native has lately had. isolated-vm counts running code by
 * the wall clock, which on a crowded machine would charge a plugin for its neighbours.
 */
export function cpuShare(): number {
  return share;
}

function tick(): void {
  const now = sample();
  let running = 0;
  for (const isolate of watched) if (isolate.running) running++;
  const available = (now.at - last.at) * running;
  share = available > 0 ? Math.min(1, (now.cpuMs - last.cpuMs) / available) : 1;
  last = now;

  for (const isolate of watched) if (!isolate.check(now.at)) watched.delete(isolate);
  if (watched.size > 0) return;
  clearInterval(timer);
  timer = undefined;
}

export function processCpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function sample(): typeof last {
  return { at: performance.now(), cpuMs: processCpuMs() };
}
