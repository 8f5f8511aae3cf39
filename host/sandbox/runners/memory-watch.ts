/** The last defence against memory that no isolate's limit caught: the runner's resident size. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { promisify } from 'node:util';
import { type Limits, MB } from '../../../sdk/limits.ts';

const RUNNER_BASE_MB = 256;
const SAMPLES_KEPT = 40;

export class MemoryWatch {
  readonly #samples: number[] = [];
  #allowedMb = RUNNER_BASE_MB;
  #sampling = false;

  /** How much the runner grew in about its last two busy seconds. */
  get recentGrowthMb(): number {
    return (this.#samples.at(-1) ?? 0) - Math.min(...this.#samples);
  }

  /** The allowance never falls, since a process may keep the pages of an isolate that has ended. */
  allow(residents: Limits[]): void {
    // V8 needs room beyond a heap's limit to collect it, and for code and stacks.
    const needs = residents.map(({ memoryMb, valueMb }) => 2 * memoryMb + 8 * valueMb);
    const total = needs.reduce((sum, need) => sum + need, 0);
    const machineMb = Math.min(totalmem(), process.constrainedMemory() || Infinity) / MB;
    const capped = Math.max(Math.min(total, machineMb / 2), ...needs);
    this.#allowedMb = Math.max(this.#allowedMb, RUNNER_BASE_MB + capped);
  }

  /** Samples the process, and describes the excess if it is past its allowance. */
  async excess(pid: number): Promise<string | undefined> {
    if (this.#sampling) return undefined;
    this.#sampling = true;
    // The process may be gone by now, which is reported elsewhere.
    const usedMb = (await residentKb(pid).catch(() => NaN)) / 1024;
    this.#sampling = false;
    if (Number.isNaN(usedMb)) return undefined;
    if (this.#samples.push(usedMb) > SAMPLES_KEPT) this.#samples.shift();
    return usedMb > this.#allowedMb ? `it grew to ${Math.round(usedMb)} MB` : undefined;
  }
}

async function residentKb(pid: number): Promise<number> {
  if (process.platform === 'linux') {
    return Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1]);
  }
  const run = promisify(execFile);
  if (process.platform !== 'win32') {
    return Number((await run('/bin/ps', ['-o', 'rss=', '-p', String(pid)])).stdout);
  }
  const filter = ['/fi', `PID eq ${pid}`, '/fo', 'csv', '/nh'];
  const { stdout } = await run('tasklist', filter, { windowsHide: true });
  return Number(stdout.split('","').at(-1)?.replace(/\D/g, ''));
}
