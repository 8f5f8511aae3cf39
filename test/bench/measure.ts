import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const ROUNDS = 21;
const WARM_UP_MS = 2000;
const ROUND_MS = 100;

export interface Timing {
  /** In microseconds. */
  median: number;
  p99: number;
}

export interface Raced extends Timing {
  rounds: Timing[];
}

/** Times each task on its own, again and again, in rounds in which they take turns. */
export async function race(
  tasks: Record<string, () => unknown>,
  perTask = 1,
  roundMs = ROUND_MS,
): Promise<Record<string, Raced>> {
  const rounds = new Map(Object.keys(tasks).map((name) => [name, [] as number[][]]));
  for (let round = -Math.ceil(WARM_UP_MS / roundMs); round < ROUNDS; round++) {
    // Each way round, so that none always follows the same other and collects its garbage.
    const order = round % 2 ? Object.entries(tasks) : Object.entries(tasks).reverse();
    for (const [name, task] of order) {
      const samples = [];
      for (const end = performance.now() + roundMs; performance.now() < end;)
        samples.push((await timed(task)) / perTask);
      if (round >= 0) rounds.get(name)!.push(samples);
      await sleep(20);
    }
  }
  return Object.fromEntries([...rounds].map(([name, all]) => [name, raced(all)]));
}

export function raced(rounds: number[][]): Raced {
  return { ...summarize(rounds.flat()), rounds: rounds.map(summarize) };
}

/** One over the other in each round, where both met the same machine: the median and quartiles. */
export function pairedRatio(one: Raced, other: Raced, of: keyof Timing = 'median') {
  const ratios = one.rounds.map((round, at) => round[of] / other.rounds[at]![of]);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  return `${middle}x (${low}–${high})`;
}

export async function timed(task: () => unknown) {
  const start = performance.now();
  await task();
  return (performance.now() - start) * 1000;
}

export function summarize(samples: number[]): Timing {
  return { median: quantile(samples, 0.5), p99: quantile(samples, 0.99) };
}

function quantile(samples: number[], share: number) {
  const sorted = Float64Array.from(samples).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))]!;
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
