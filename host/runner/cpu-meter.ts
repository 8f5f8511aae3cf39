import type { Limits } from '../../sdk/limits.ts';
import { TokenBucket } from '../../sdk/wire/token-bucket.ts';
import type { OpenCalls } from './open-calls.ts';
import { cpuShare } from './watchdog.ts';

/** Divides an isolate's CPU time between its calls and its background work. */
export class CpuMeter {
  totalMs = 0;
  readonly #limits: Limits;
  readonly #calls: OpenCalls;
  readonly #background: TokenBucket;
  #reading = 0;

  constructor(limits: Limits, calls: OpenCalls) {
    this.#limits = limits;
    this.#calls = calls;
    this.#background = new TokenBucket(limits.cpuMs, limits.backgroundCpuPercent * 10);
  }

  /** Charges the time since the last reading. Returns the reason if that breaks a limit. */
  charge(
    reading: number | undefined,
    call: number | undefined,
    pooled: boolean,
  ): string | undefined {
    if (reading === undefined) return undefined;
    const used = Math.max(0, reading - this.#reading) * cpuShare();
    this.#reading = reading;
    return this.add(used, call, pooled);
  }

  /** Charges `call` or, if that is not open, the background. */
  add(used: number, call: number | undefined, pooled: boolean): string | undefined {
    this.totalMs += used;
    const { cpuMs, backgroundCpuPercent } = this.#limits;
    if (this.#calls.has(call)) {
      return this.#calls.spend(call, used, pooled)
        ? undefined
        : `used more than ${cpuMs} ms of CPU in one call`;
    }
    if (this.#background.take(used, performance.now())) return undefined;
    return `kept using more than ${backgroundCpuPercent}% of a core outside any call`;
  }
}
