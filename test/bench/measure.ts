import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const ROUNDS = 5;
const WARM_UP_ROUNDS = 9;
const ROUND_MS = 200;

export interface Timing {
  /** In microseconds. */
  median: number;
  p99: number;
}

/** Times each task on its own, again and again, in rounds in which they take turns. */
export async function race(
  tasks: Record<string, () => unknown>,
  perTask = 1,
): Promise<Record<string, Timing>> {
  const samples = new Map(Object.keys(tasks).map((name) => [name, [] as number[]]));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [name, task] of Object.entries(tasks)) {
      for (const end = performance.now() + ROUND_MS; performance.now() < end;) {
        const took = await timed(task);
        if (round >= 0) samples.get(name)!.push(took / perTask);
      }
      await sleep(20);
    }
  }
  return Object.fromEntries([...samples].map(([name, all]) => [name, summarize(all)]));
}

export async function timed(task: () => unknown) {
  const start = performance.now();
  await task();
  return (performance.now() - start) * 1000;
}

export function summarize(samples: number[]): Timing {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))]!;
  return { median: at(0.5), p99: at(0.99) };
}

/** Proportional set size, so that pages which processes share are counted once. Linux only. */
export function residentMb(pids: number[]) {
  const kb = pids.map((pid) =>
    Number(/^Pss:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))![1]),
  );
  return kb.reduce((sum, one) => sum + one, 0) / 1024;
}

export function figure(value: number) {
  return Number(value.toPrecision(value < 100 ? 2 : 3)).toLocaleString('en');
}

export function printRow(...cells: string[]) {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHead(...cells: string[]) {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => '---'));
}
