/**
 * isolated-vm counts ordinary buffers against an isolate's memory limit, but not WebAssembly,
 * resizable buffers or Intl. So each of those carries an ordinary buffer of its own size. That
 * buffer is never touched, and is collected with its owner.
 */
import { RealArrayBuffer, recall, remember } from './intrinsics.ts';

interface Ballast {
  total: number;
  buffer: ArrayBuffer;
  earlier: Ballast | undefined;
}

const GROWTH_STEP = 65_536;
const ballasts = new WeakMap<object, Ballast>();

/** Counts `owner` as at least `bytes` from now on. Past the limit, it throws as `new ArrayBuffer` does. */
export function weigh<T extends object>(owner: T, bytes: number): T {
  const earlier = recall(ballasts, owner);
  const counted = earlier ? earlier.total : 0;
  if (!(bytes > counted)) return owner;
  const more = earlier && bytes - counted < GROWTH_STEP ? GROWTH_STEP : bytes - counted;
  remember(ballasts, owner, { total: counted + more, buffer: new RealArrayBuffer(more), earlier });
  return owner;
}
