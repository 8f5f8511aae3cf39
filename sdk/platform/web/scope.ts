import { session } from '../../guest/core.ts';
import { defineInterfaces, INTERNAL, requireInternal } from './webidl.ts';

/** Says nothing about the machine. */
export class Navigator {
  constructor(key?: unknown) {
    requireInternal(key);
  }

  get userAgent(): string {
    return session.setup.asNode ? 'Node.js/24' : 'Plugpen';
  }

  get platform(): string {
    return session.setup.asNode ? 'Linux x86_64' : '';
  }

  get hardwareConcurrency(): number {
    return 1;
  }

  get language(): string {
    return 'en-US';
  }

  get languages(): string[] {
    return [this.language];
  }
}

defineInterfaces({ Navigator });

export const navigator = new Navigator(INTERNAL);
export const self = globalThis;
