/**
 * The bytes on a runner's socket. All lengths are 32-bit little-endian.
 *
 *     frame = length of the rest, length of header, header (JSON), value*
 *     value = length of text, length of bytes or -1, text (UTF-8), bytes
 */
import { bytesOf, type Encoded, joinEncoded, textOf } from '../../sdk/codec/encoded.ts';

export interface Frame {
  header: string;
  values: Encoded[];
}

const MAX_HEADER_BYTES = 2 ** 20;
const MAX_VALUES = 1024;

export function writeFrames(frames: Frame[]): Buffer {
  let total = 0;
  for (const { header, values } of frames) {
    total += 8 + Buffer.byteLength(header);
    for (const value of values) {
      total += 8 + Buffer.byteLength(textOf(value)) + (bytesOf(value)?.length ?? 0);
    }
  }

  const buffer = Buffer.allocUnsafe(total);
  let at = 0;
  for (const { header, values } of frames) {
    const start = at;
    const headerLength = buffer.write(header, at + 8);
    buffer.writeUInt32LE(headerLength, at + 4);
    at += 8 + headerLength;
    for (const value of values) at = writeValue(buffer, at, value);
    buffer.writeUInt32LE(at - start - 4, start);
  }
  return buffer;
}

function writeValue(buffer: Buffer, at: number, value: Encoded): number {
  const bytes = bytesOf(value);
  const textLength = buffer.write(textOf(value), at + 8);
  buffer.writeUInt32LE(textLength, at);
  buffer.writeInt32LE(bytes?.length ?? -1, at + 4);
  if (bytes) buffer.set(bytes, at + 8 + textLength);
  return at + 8 + textLength + (bytes?.length ?? 0);
}

/** Cuts a stream into frames. It throws at a malformed one, and is of no use afterwards. */
export class FrameReader {
  readonly #maxBytes: number;
  readonly #onFrame: (frame: Frame) => void;
  /** The part being collected from several chunks: a length, or the body after it. */
  #part: Buffer | undefined;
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
    this.#part = Buffer.allocUnsafe(length);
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
