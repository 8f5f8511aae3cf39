import { defineInterfaces, INTERNAL, requireInternal } from './webidl.ts';

/** Says nothing about the machine. */
export class Navigator {
  constructor(key?: unknown) {
    requireInternal(key);
  }

  get userAgent(): string {
    return 'Plugpen';
  }

  get platform(): string {
    return '';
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
