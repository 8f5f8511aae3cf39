import { PlugpenError } from '../sdk/errors.ts';
import type { InstallLimits } from './policy.ts';

export const MB = 1024 * 1024;

type Resource = Exclude<keyof InstallLimits, 'timeoutMs'>;

/** What is left of one install's limits. All of its parallel steps draw on the same budget. */
export class Budget {
  readonly #limits: Record<Resource, number>;
  readonly #spent = new Map<Resource, number>();

  constructor(limits: Record<Resource, number>) {
    this.#limits = limits;
  }

  /** Throws `PACKAGE_TOO_LARGE`, blaming `subject`, once the total passes the limit. */
  spend(resource: Resource, amount: number, subject: string): void {
    const spent = (this.#spent.get(resource) ?? 0) + amount;
    this.#spent.set(resource, spent);
    const limit = this.#limits[resource];
    if (spent <= limit) return;
    throw new PlugpenError(
      'PACKAGE_TOO_LARGE',
      `${subject} takes the install past policy.installLimits.${resource}, which is ${limit}`,
    );
  }
}
