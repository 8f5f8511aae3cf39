/** The last defence against memory that no isolate's limit caught: the runner's resident size. */
import { totalmem } from 'node:os';
import { type Limits, MB } from '../../../sdk/limits.ts';
import { residentKb, sampleIntervalMs } from './resident-size.ts';

const RUNNER_BASE_MB = 256;
const RECENT_MS = 2000;

export class MemoryWatch {
  readonly #read: typeof residentKb;
  readonly #intervalMs: number;
  #samples: { at: number; mb: number }[] = [];
  #allowedMb = RUNNER_BASE_MB;
  #sampling = false;
  #sampledAt = -Infinity;
  #worked = false;

  constructor(read = residentKb, intervalMs = sampleIntervalMs(process.platform)) {
    this.#read = read;
    this.#intervalMs = intervalMs;
  }

  /** How much the runner grew in about the two seconds before its last sample. */
  get recentGrowthMb(): number {
    const sizes = this.#samples.map(({ mb }) => mb);
    return (sizes.at(-1) ?? 0) - Math.min(...sizes);
  }

  /** Whether work is still to be followed by a sample. */
  get due(): boolean {
    return this.#worked;
  }

  /** The runner may have grown. One that does nothing is not sampled. */
  noteWork(): void {
    this.#worked = true;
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

  /** Samples the process if that is due, and describes the excess if it is past its allowance. */
  async excess(pid: number, now: number): Promise<string | undefined> {
    if (this.#sampling || !this.#worked || now - this.#sampledAt < this.#intervalMs)
      return undefined;
    this.#sampling = true;
    this.#worked = false;
    this.#sampledAt = now;
    // The process may be gone by now, which is reported elsewhere.
    const mb = (await this.#read(pid).catch(() => NaN)) / 1024;
    this.#sampling = false;
    if (Number.isNaN(mb)) return undefined;
    // After a rest, the last sample is the size from which the runner grew.
    const recent = this.#samples.filter(({ at }) => now - at <= RECENT_MS);
    this.#samples = [...(recent.length > 0 ? recent : this.#samples.slice(-1)), { at: now, mb }];
    return mb > this.#allowedMb ? `it grew to ${Math.round(mb)} MB` : undefined;
  }
}
