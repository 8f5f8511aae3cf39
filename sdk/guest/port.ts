/**
 * The guest's only way out. Whatever a plugin does to the built-ins, only primitives and a real
 * buffer of a bounded size pass, and never faster than the runner takes them.
 */
import type { Encoded } from '../codec/encoded.ts';
import { type Deliver, FromGuest } from '../messages.ts';
import { weighWebAssembly } from './memory/wasm.ts';

/** How much may be posted before the guest waits for the runner. A message weighs 1, plus its size. */
const BACKLOG = 128;
const SIZE_PER_WEIGHT = 16_384;
const MAX_NAME_LENGTH = 256;

const { apply } = Reflect;
const GenuineTypeError = TypeError;
const byteLength = Object.getOwnPropertyDescriptor(ArrayBuffer.prototype, 'byteLength')
  ?.get as () => number;

let post: Deliver;
let postAndWait: Deliver;
let maxSize = 0;
let backlog = 0;

export function connect(withoutWaiting: Deliver, waiting: Deliver, size: number): void {
  post = withoutWaiting;
  postAndWait = waiting;
  maxSize = size;
}

export function send(kind: number, id: number, call: number, name = '', value: Encoded = ''): void {
  if (kind === FromGuest.result || kind === FromGuest.failure) checkMemory();
  transmit(false, kind, id, call, name, value);
}

/** Sends a message that has an answer, and waits for it. */
export function ask(kind: number, name: string, value: Encoded): Encoded {
  return transmit(true, kind, 0, 0, name, value) ?? '';
}

function transmit(
  wait: boolean,
  kind: number,
  id: number,
  call: number,
  name: string,
  value: Encoded,
): Encoded | void {
  const text = typeof value === 'string' ? value : value.text;
  const bytes = typeof value === 'string' ? undefined : (value.bytes.buffer as ArrayBuffer);
  if (typeof id !== 'number' || typeof call !== 'number') refuse();
  if (typeof name !== 'string' || name.length > MAX_NAME_LENGTH) refuse();
  if (typeof text !== 'string') refuse();
  // The getter throws for anything but an ArrayBuffer.
  const size = text.length + (bytes === undefined ? 0 : (apply(byteLength, bytes, []) as number));
  if (size > maxSize) refuse();

  backlog += 1 + size / SIZE_PER_WEIGHT;
  if (!wait && backlog < BACKLOG) return post(kind, id, call, name, text, bytes);
  backlog = 0;
  return postAndWait(kind, id, call, name, text, bytes);
}

/** Ends the plugin if its WebAssembly has grown past the limit. */
export function checkMemory(): void {
  if (!weighWebAssembly()) post(FromGuest.outOfMemory, 0, 0, '', '', undefined);
}

/** The runner entered the isolate, so it is keeping up. */
export function noteEntry(): void {
  backlog = backlog > 4 ? backlog - 4 : 0;
}

function refuse(): never {
  throw new GenuineTypeError('A built-in that Plugpen needs has been changed.');
}
