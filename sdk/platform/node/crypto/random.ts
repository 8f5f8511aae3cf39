import { Buffer } from 'node:buffer';
import { toBuffer } from '../common/bytes.ts';
import { withCallback, withOptionalCallback } from '../common/callback.ts';
import { checkInteger } from '../common/errors.ts';

/** The most that `getRandomValues` fills at once. */
const CHUNK = 65_536;
const RANGE = 2 ** 48;

export const random = {
  randomBytes: withOptionalCallback(randomBytes),
  pseudoRandomBytes: withOptionalCallback(randomBytes),
  randomInt: withOptionalCallback(randomInt),
  randomFill: withCallback(randomFillSync),
  randomFillSync,
  randomUUID: (): string => crypto.randomUUID(),
  randomUUIDv7,
  getRandomValues: (array: Uint8Array<ArrayBuffer>): Uint8Array => crypto.getRandomValues(array),
};

export function randomBytes(size: number): Buffer {
  return randomFillSync(Buffer.alloc(checkInteger('size', size, 0, 2 ** 31 - 1)));
}

/** `offset` and `size` count elements. */
function randomFillSync<Target extends object>(target: Target, offset = 0, size?: number): Target {
  const { buffer, byteOffset, length } = toBuffer('buf', target);
  const width = Number(Reflect.get(target, 'BYTES_PER_ELEMENT') ?? 1);
  const start = checkInteger('offset', offset, 0, length / width) * width;
  const room = (length - start) / width;
  const bytes = new Uint8Array(
    buffer as ArrayBuffer,
    byteOffset + start,
    checkInteger('size', size ?? room, 0, room) * width,
  );
  for (let i = 0; i < bytes.length; i += CHUNK)
    crypto.getRandomValues(bytes.subarray(i, i + CHUNK));
  return target;
}

function randomUUIDv7(): string {
  const time = Date.now().toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${crypto.randomUUID().slice(15)}`;
}

function randomInt(first: number, second?: number): number {
  const [min, max] = second === undefined ? [0, first] : [first, second];
  checkInteger('min', min, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  const span = checkInteger('max', max, min + 1, min + RANGE - 1) - min;
  for (;;) {
    const value = randomBytes(6).readUIntBE(0, 6);
    // The values past the last whole span would favour small results.
    if (value < RANGE - (RANGE % span)) return min + (value % span);
  }
}
