import { z } from 'zod';
import type { Source } from '../../registry/source.ts';
import { PlugpenError } from '../../sdk/errors.ts';

export const operations = ['install', 'uninstall', 'enable', 'disable'] as const;
export type Operation = (typeof operations)[number];

export const callerRightsSchema = z.strictObject({
  can: z.array(z.enum(['*', ...operations])).readonly(),
  /** Where it may install from. `path` is any folder or .tgz that the application can read. */
  from: z
    .array(z.enum(['*', 'registry', 'path']))
    .readonly()
    .default([]),
});

export type CallerRights = z.output<typeof callerRightsSchema>;

/** What policy lets one named caller do. A name that policy does not know may do nothing. */
export class Authority {
  readonly caller: string;
  readonly #rights: CallerRights | undefined;

  constructor(caller: string, callers: Record<string, CallerRights>) {
    this.caller = caller;
    this.#rights = Object.hasOwn(callers, caller) ? callers[caller] : undefined;
  }

  requireOperation(operation: Operation): void {
    if (!this.#rights) throw this.#denied('is not named in the policy');
    if (!allows(this.#rights.can, operation)) throw this.#denied(`may not ${operation} plugins`);
  }

  requireSource({ kind }: Source): void {
    if (!allows(this.#rights?.from ?? [], kind))
      throw this.#denied(`may not install from a ${kind}`);
  }

  #denied(why: string): PlugpenError {
    return new PlugpenError('CALLER_DENIED', `The caller "${this.caller}" ${why}.`);
  }
}

function allows(list: readonly string[], item: string): boolean {
  return list.includes('*') || list.includes(item);
}
