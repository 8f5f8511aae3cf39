import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import type { InstallLimits } from './policy.ts';

/** Small packages of repetitive data compress very well, and do no harm. */
const RATIO_FREE_MB = 16;

type Limits = Omit<InstallLimits, 'timeoutMs'>;
type Resource = Exclude<keyof Limits, 'compressionRatio'>;

/** What is left of one install's limits. All of its parallel tasks draw on the same budget. */
export class Budget {
  readonly #limits: Limits;
  readonly #spent = new Map<Resource, number>();

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Throws `PACKAGE_TOO_LARGE`, blaming `subject`, once the total passes the limit. */
  spend(resource: Resource, amount: number, subject: string): void {
    const spent = (this.#spent.get(resource) ?? 0) + amount;
    this.#spent.set(resource, spent);
    this.#check(resource, spent, subject);
  }

  /** Throws likewise for one archive that has grown too much. Both sizes are in bytes. */
  checkGrowth(packed: number, unpacked: number, subject: string): void {
    if (unpacked > RATIO_FREE_MB * MB) this.#check('compressionRatio', unpacked / packed, subject);
  }

  #check(name: keyof Limits, value: number, subject: string): void {
    const limit = this.#limits[name];
    if (value <= limit) return;
    throw new PlugpenError(
      'PACKAGE_TOO_LARGE',
      `${subject} takes the install past policy.installLimits.${name}, which is ${limit}`,
    );
  }
}
