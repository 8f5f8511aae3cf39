/**
 * The bytes on a runner's socket. All lengths are 32-bit little-endian.
 *
 *     frame = length of the rest, length of header, header (JSON), value*
 *     value = length of text, length of bytes or -1, text (UTF-8), bytes
 */
import { bytesOf, type Encoded, joinEncoded, textOf } from '../../../sdk/codec/encoded.ts';

export interface Frame {
  header: string;
  values: Encoded[];
}

const MAX_HEADER_BYTES = 2 ** 20;
const MAX_VALUES = 1024;
const LARGE = 32_768;

/** The pieces to write, in order. A large text or buffer is one of its own, which spares a copy. */
export function writeFrames(frames: Frame[]): (Uint8Array | string)[] {
  // Room for every small part, at three bytes a character.
  let room = 0;
  for (const { header, values } of frames) {
    room += 8 + 3 * header.length;
    for (const value of values) {
      room += 8 + 3 * smallLength(textOf(value)) + smallLength(bytesOf(value) ?? '');
    }
  }
  const buffer = Buffer.allocUnsafe(room);
  const pieces: (Uint8Array | string)[] = [];
  let from = 0;
  let at = 0;
  const add = (part: Uint8Array | string): number => {
    if (part.length > LARGE) {
      pieces.push(buffer.subarray(from, (from = at)), part);
      return Buffer.byteLength(part);
    }
    const length =
      typeof part === 'string' ? buffer.write(part, at) : (buffer.set(part, at), part.length);
    at += length;
    return length;
  };

  for (const { header, values } of frames) {
    const start = (at += 8) - 8;
    const headerLength = buffer.write(header, at);
    at += headerLength;
    let rest = 4 + headerLength;
    for (const value of values) {
      const bytes = bytesOf(value);
      const lengths = (at += 8) - 8;
      const textLength = add(textOf(value));
      buffer.writeUInt32LE(textLength, lengths);
      buffer.writeInt32LE(bytes ? add(bytes) : -1, lengths + 4);
      rest += 8 + textLength + (bytes?.length ?? 0);
    }
    buffer.writeUInt32LE(rest, start);
    buffer.writeUInt32LE(headerLength, start + 4);
  }
  if (at > from) pieces.push(buffer.subarray(from, at));
  return pieces;
}

function smallLength(part: Uint8Array | string): number {
  return part.length > LARGE ? 0 : part.length;
}

/** Cuts a stream into frames. It throws at a malformed one, and is of no use afterwards. */
export class FrameReader {
  readonly #maxBytes: number;
  readonly #onFrame: (frame: Frame) => void;
  /** The part being collected from several chunks: a length, or the body after it. */
  #part: Buffer | undefined;
  #spare: WeakRef<ArrayBuffer> | undefined;
  #partIsLength = false;
  #filled = 0;

  constructor(maxBytes: number, onFrame: (frame: Frame) => void) {
    this.#maxBytes = maxBytes;
    this.#onFrame = onFrame;
  }

  push(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length) {
      if (this.#part) {
        at += this.#collect(this.#part, chunk, at);
      } else if (chunk.length - at < 4) {
        this.#begin(4, true);
      } else {
        const length = this.#checked(chunk.readUInt32LE(at));
        at += 4;
        if (chunk.length - at < length) this.#begin(length, false);
        else this.#onFrame(readBody(chunk, at, (at += length)));
      }
    }
  }

  #begin(length: number, isLength: boolean): void {
    // Fresh pages cost more than the copy into them, so the last buffer serves again if it is still there.
    let spare = this.#spare?.deref();
    if (!spare || spare.byteLength < length)
      this.#spare = new WeakRef((spare = new ArrayBuffer(length)));
    this.#part = Buffer.from(spare, 0, length);
    this.#partIsLength = isLength;
    this.#filled = 0;
  }

  #collect(part: Buffer, chunk: Buffer, at: number): number {
    const copied = chunk.copy(part, this.#filled, at);
    this.#filled += copied;
    if (this.#filled < part.length) return copied;
    this.#part = undefined;
    if (this.#partIsLength) this.#begin(this.#checked(part.readUInt32LE(0)), false);
    else this.#onFrame(readBody(part, 0, part.length));
    return copied;
  }

  #checked(length: number): number {
    if (length < 4 || length > this.#maxBytes) throw new RangeError(`a frame of ${length} bytes`);
    return length;
  }
}

function readBody(buffer: Buffer, start: number, end: number): Frame {
  const headerLength = buffer.readUInt32LE(start);
  let at = start + 4 + headerLength;
  if (headerLength > MAX_HEADER_BYTES || at > end) throw new RangeError('an oversized header');
  const header = buffer.toString('utf8', start + 4, at);

  const values: Encoded[] = [];
  while (at < end) {
    if (end - at < 8 || values.length === MAX_VALUES) throw new RangeError('malformed values');
    const textEnd = at + 8 + buffer.readUInt32LE(at);
    const bytesLength = buffer.readInt32LE(at + 4);
    const valueEnd = textEnd + Math.max(bytesLength, 0);
    if (valueEnd > end) throw new RangeError('a value that overruns its frame');
    // A copy: a view would carry the other messages in this buffer into an isolate.
    const bytes = bytesLength < 0 ? undefined : new Uint8Array(buffer.subarray(textEnd, valueEnd));
    values.push(joinEncoded(buffer.toString('utf8', at + 8, textEnd), bytes));
    at = valueEnd;
  }
  return { header, values };
}
