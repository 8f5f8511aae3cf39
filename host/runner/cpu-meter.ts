import type { Limits } from '../../sdk/limits.ts';
import { TokenBucket } from '../../sdk/token-bucket.ts';
import { cpuShare } from './watchdog.ts';

/** The CPU time that one call has used. */
export interface CpuAccount {
  cpuMs: number;
}

/** Divides an isolate's CPU time between its calls and its background work. */
export class CpuMeter {
  totalMs = 0;
  readonly #limits: Limits;
  readonly #background: TokenBucket;
  #reading = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#background = new TokenBucket(limits.cpuMs, limits.backgroundCpuPercent * 10);
  }

  /**
   * Charges the time since the last reading to a call or, without one, to the background. Returns
   * the reason if that breaks a limit.
   */
  charge(reading: number | undefined, account: CpuAccount | undefined): string | undefined {
    if (reading === undefined) return undefined;
    const used = Math.max(0, reading - this.#reading) * cpuShare();
    this.#reading = reading;
    return this.add(used, account);
  }

  /** The same, for time that was spent outside the isolate. */
  add(used: number, account: CpuAccount | undefined): string | undefined {
    this.totalMs += used;
    const { cpuMs, backgroundCpuPercent } = this.#limits;
    if (account) {
      account.cpuMs += used;
      return account.cpuMs > cpuMs ? `used more than ${cpuMs} ms of CPU in one call` : undefined;
    }
    if (this.#background.take(used, performance.now())) return undefined;
    return `kept using more than ${backgroundCpuPercent}% of a core outside any call`;
  }
}
