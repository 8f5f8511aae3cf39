/**
 * The guest's only way out. Whatever a plugin does to the built-ins, only primitives and a real
 * buffer of a bounded size pass, and never faster than the runner takes them.
 */
import { bytesOf, type Carried, type Encoded, frontOf, tailOf } from '../codec/encoded.ts';
import { type Deliver, FromGuest, type Mail, MAIL_FIELDS } from '../wire/messages.ts';
import { weighWebAssembly } from './memory/wasm.ts';

/** How much may be posted before the guest waits for the runner. A message weighs 1, plus its size. */
const BACKLOG = 128;
const SIZE_PER_WEIGHT = 16_384;
const MAX_NAME_LENGTH = 256;
const MAX_OUTBOX = 256 * MAIL_FIELDS;
const MAX_OUTBOX_TEXT = 8192;

const { apply } = Reflect;
const GenuineTypeError = TypeError;
const byteLength = Object.getOwnPropertyDescriptor(ArrayBuffer.prototype, 'byteLength')
  ?.get as () => number;

/**
 * Small messages wait here, and leave as the result of the turn: that wakes the runner once, and not
 * for each. It has no prototype, so a plugin cannot intercept what is put in.
 */
export const outbox: Mail = Object.setPrototypeOf([], null);

let post: Deliver;
let postAndWait: Deliver;
let maxSize = 0;
let maxOutbox = MAX_OUTBOX;
let backlog = 0;
let direct = false;
let pinned = false;

export function connect(withoutWaiting: Deliver, waiting: Deliver, size: number): void {
  post = withoutWaiting;
  postAndWait = waiting;
  maxSize = size;
}

/** For code that a debugger runs, which has no turn whose end would take its messages. */
export function bypassOutbox(): void {
  maxOutbox = 0;
}

/** The runner has taken all of the last turn's messages. */
export function beginTurn(isDirect: boolean): void {
  direct = isDirect;
  outbox.length = 0;
  backlog = 0;
}

export function send(kind: number, id: number, call: number, name = '', value: Carried = ''): void {
  if (kind === FromGuest.result || kind === FromGuest.failure) checkMemory();
  const small = typeof value === 'string' && value.length <= MAX_OUTBOX_TEXT;
  // A log line goes at once, so that it is seen even if the turn never ends.
  if (!small || kind === FromGuest.log || outbox.length >= maxOutbox) {
    flushOutbox();
    return void transmit(false, kind, id, call, name, value);
  }
  checkHead(id, call, name);
  const at = outbox.length;
  outbox[at] = kind;
  outbox[at + 1] = id;
  outbox[at + 2] = call;
  outbox[at + 3] = name;
  outbox[at + 4] = value;
  outbox[at + 5] = undefined;
}

/** Sends a message that has an answer, and waits for it. */
export function ask(kind: number, name: string, value: Encoded): Encoded {
  return transmit(true, kind, 0, 0, name, value) ?? '';
}

/** For a plugin that counts on being told of its end. */
export function pin(): void {
  if (!pinned) send(FromGuest.pin, 0, 0);
  pinned = true;
}

/** Ends the plugin if its WebAssembly has grown past the limit. */
export function checkMemory(): void {
  if (!weighWebAssembly()) transmit(false, FromGuest.outOfMemory, 0, 0, '', '');
}

function flushOutbox(): void {
  const box = outbox as never[];
  for (let at = 0; at + MAIL_FIELDS <= box.length; at += MAIL_FIELDS) {
    transmit(false, box[at]!, box[at + 1]!, box[at + 2]!, box[at + 3]!, box[at + 4]!);
  }
  outbox.length = 0;
}

function transmit(
  wait: boolean,
  kind: number,
  id: number,
  call: number,
  name: string,
  value: Carried,
): Encoded | void {
  const text = frontOf(value);
  const tail = tailOf(value);
  const bytes = bytesOf(value)?.buffer as ArrayBuffer | undefined;
  checkHead(id, call, name);
  if (typeof text !== 'string' || typeof tail !== 'string') refuse();
  // The getter throws for anything but an ArrayBuffer.
  const size =
    text.length +
    tail.length +
    (bytes === undefined ? 0 : (apply(byteLength, bytes, []) as number));
  if (size > maxSize) refuse();

  backlog += 1 + size / SIZE_PER_WEIGHT;
  // In a direct turn, a message that is not waited for would arrive after the turn's own.
  if (!wait && !direct && backlog < BACKLOG) return post(kind, id, call, name, text, bytes, tail);
  backlog = 0;
  return postAndWait(kind, id, call, name, text, bytes, tail);
}

function checkHead(id: unknown, call: unknown, name: unknown): void {
  if (typeof id !== 'number' || typeof call !== 'number') refuse();
  if (typeof name !== 'string' || name.length > MAX_NAME_LENGTH) refuse();
}

function refuse(): never {
  throw new GenuineTypeError('A built-in that Plugpen needs has been changed.');
}
