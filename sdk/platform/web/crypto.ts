import { native } from '../../guest/core.ts';
import { MAX_RANDOM_BYTES } from './bounds/natives.ts';
import type { SubtleCrypto } from './subtle.ts';
import { bytesOf, defineInterfaces, INTERNAL, requireInternal, tagOf } from './webidl.ts';

/** Random bytes come from the runner this many at a time, and each is handed out once. */
const POOL_SIZE = 8192;
let pool: Uint8Array = new Uint8Array();

export class Crypto {
  constructor(key?: unknown) {
    requireInternal(key);
  }

  get subtle(): SubtleCrypto {
    const unit: typeof import('./subtle.ts') = require('./subtle.ts');
    return unit.subtle;
  }

  getRandomValues<View extends ArrayBufferView>(array: View): View {
    if (!ArrayBuffer.isView(array) || !/int/i.test(tagOf(array))) {
      throw new DOMException('The array must be a typed array of integers.', 'TypeMismatchError');
    }
    if (array.byteLength > MAX_RANDOM_BYTES) {
      throw new DOMException(
        `The array is longer than ${MAX_RANDOM_BYTES} bytes.`,
        'QuotaExceededError',
      );
    }
    bytesOf(array).set(takeRandom(array.byteLength));
    return array;
  }

  randomUUID(): string {
    let uuid = '';
    for (const [i, random] of takeRandom(16).entries()) {
      const byte = i === 6 ? 0x40 | (random & 0x0f) : i === 8 ? 0x80 | (random & 0x3f) : random;
      if (i === 4 || i === 6 || i === 8 || i === 10) uuid += '-';
      uuid += byte.toString(16).padStart(2, '0');
    }
    return uuid;
  }
}

defineInterfaces({ Crypto });

export const crypto = new Crypto(INTERNAL);

function takeRandom(length: number): Uint8Array {
  if (pool.length < length) pool = native('crypto.random', Math.max(length, POOL_SIZE));
  const taken = pool.subarray(0, length);
  pool = pool.subarray(length);
  return taken;
}
