/**
 * The bytes on a runner's socket. All lengths are 32-bit little-endian.
 *
 *     frame = length of the rest, length of header, header (JSON), value*
 *     value = length of text, length of bytes or -1, text (UTF-8), bytes
 */
import {
  bytesOf,
  type Carried,
  type Encoded,
  frontOf,
  joinEncoded,
  tailOf,
} from '../../../sdk/codec/encoded.ts';

export interface Frame<Value = Encoded> {
  header: string;
  values: Value[];
}

const MAX_HEADER_BYTES = 2 ** 20;
const MAX_VALUES = 1024;
const LARGE = 32_768;

/**
 * The pieces to write, in order. A large text or buffer is one of its own, which spares a copy. The
 * rest is put in `scratch`, if it fits.
 */
export function writeFrames(frames: Frame<Carried>[], scratch?: Buffer): (Uint8Array | string)[] {
  // Room for every small part, at three bytes a character.
  let room = 0;
  for (const { header, values } of frames) {
    room += 8 + 3 * header.length;
    for (const value of values) {
      const characters = smallLength(frontOf(value)) + smallLength(tailOf(value));
      room += 8 + 3 * characters + smallLength(bytesOf(value) ?? '');
    }
  }
  const buffer = scratch && scratch.length >= room ? scratch : Buffer.allocUnsafe(room);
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
      const tail = tailOf(value);
      const textLength = add(frontOf(value)) + (tail ? add(tail) : 0);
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

type Part = 'lengths' | 'header' | 'value lengths' | 'text' | 'bytes';

/** Cuts a stream into frames. It throws at a malformed one, and is of no use afterwards. */
export class FrameReader {
  readonly #maxBytes: number;
  readonly #onFrame: (frame: Frame) => void;
  #frame: Frame = { header: '', values: [] };
  /** What comes next, how long it is, and how much of the frame follows it. */
  #part: Part = 'lengths';
  #length = 8;
  #rest = 0;
  /** Of the value that is being read. */
  #text = '';
  #bytesLength = 0;
  /** Where a part is collected that spans several chunks. */
  #collected: Buffer | undefined;
  #filled = 0;
  #spare: WeakRef<ArrayBuffer> | undefined;

  constructor(maxBytes: number, onFrame: (frame: Frame) => void) {
    this.#maxBytes = maxBytes;
    this.#onFrame = onFrame;
  }

  push(chunk: Buffer): void {
    for (let at = 0; at < chunk.length || this.#length === 0;) {
      if (!this.#collected && this.#part !== 'bytes' && chunk.length - at >= this.#length) {
        this.#take(chunk, at, (at += this.#length));
        continue;
      }
      const collected = (this.#collected ??= this.#room());
      const copied = chunk.copy(collected, this.#filled, at);
      at += copied;
      this.#filled += copied;
      if (this.#filled < collected.length) return;
      this.#collected = undefined;
      this.#filled = 0;
      this.#take(collected, 0, collected.length);
    }
  }

  #room(): Buffer {
    // Bytes are handed on in a buffer of their own, or other messages would enter an isolate too.
    if (this.#part === 'bytes') return Buffer.allocUnsafeSlow(this.#length);
    // Fresh pages cost more than the copy into them, so the last buffer serves again if it is there.
    let spare = this.#spare?.deref();
    if (!spare || spare.byteLength < this.#length)
      this.#spare = new WeakRef((spare = new ArrayBuffer(this.#length)));
    return Buffer.from(spare, 0, this.#length);
  }

  #take(buffer: Buffer, start: number, end: number): void {
    switch (this.#part) {
      case 'lengths': {
        const length = buffer.readUInt32LE(start);
        const headerLength = buffer.readUInt32LE(start + 4);
        if (length > this.#maxBytes) throw new RangeError(`a frame of ${length} bytes`);
        if (headerLength > MAX_HEADER_BYTES) throw new RangeError('an oversized header');
        this.#rest = length - 4;
        return this.#expect('header', headerLength);
      }
      case 'header':
        this.#frame.header = buffer.toString('utf8', start, end);
        return this.#next();
      case 'value lengths':
        this.#bytesLength = buffer.readInt32LE(start + 4);
        return this.#expect('text', buffer.readUInt32LE(start));
      case 'text':
        this.#text = buffer.toString('utf8', start, end);
        if (this.#bytesLength >= 0) return this.#expect('bytes', this.#bytesLength);
        return this.#add(undefined);
      case 'bytes':
        return this.#add(new Uint8Array(buffer.buffer));
    }
  }

  #add(bytes: Uint8Array | undefined): void {
    this.#frame.values.push(joinEncoded(this.#text, bytes));
    this.#text = '';
    this.#next();
  }

  #next(): void {
    const frame = this.#frame;
    if (this.#rest > 0) {
      if (frame.values.length === MAX_VALUES) throw new RangeError('too many values');
      return this.#expect('value lengths', 8);
    }
    this.#frame = { header: '', values: [] };
    this.#part = 'lengths';
    this.#length = 8;
    this.#onFrame(frame);
  }

  #expect(part: Part, length: number): void {
    if (length > this.#rest) throw new RangeError('a part that overruns its frame');
    this.#part = part;
    this.#length = length;
    this.#rest -= length;
  }
}
