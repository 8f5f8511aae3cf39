import { Buffer as Polyfill } from 'buffer/index.js';
import { type Encoding, encodingOf, encodings, findEncoding, isAscii } from './buffer/encodings.ts';
import { checkInteger } from './common/errors.ts';
import { fromGlobals, withLazy } from './common/lazy.ts';

const MAX_LENGTH = 2 ** 31 - 1;
const MAX_STRING_LENGTH = 2 ** 29 - 24;

export const Buffer = Polyfill as unknown as BufferConstructor;
const { from, byteLength } = Polyfill;
const { copy } = Polyfill.prototype;

Object.assign(Buffer, {
  from(value: unknown, ...rest: unknown[]): Buffer {
    if (typeof value !== 'string') return Reflect.apply(from, Buffer, [value, ...rest]) as Buffer;
    // `strings.map(Buffer.from)` passes an index here.
    const bytes = encodingOf(typeof rest[0] === 'string' && rest[0]).bytes(value);
    return Object.setPrototypeOf(bytes, Buffer.prototype) as Buffer;
  },
  byteLength(value: string, encoding?: string): number {
    if (typeof value !== 'string') return byteLength(value);
    return (findEncoding(encoding) ?? encodingOf('utf8')).length(value);
  },
  isEncoding: (name: unknown): boolean => typeof name === 'string' && !!findEncoding(name),
  copyBytesFrom(view: Uint8Array, offset = 0, length = Infinity): Buffer {
    return Buffer.from(bytesOf(view.subarray(offset, offset + length)));
  },
});

Object.assign(Buffer.prototype, {
  toString,
  toLocaleString: toString,
  // The polyfill's own two refuse a plain Uint8Array.
  equals(this: Buffer, other: Uint8Array): boolean {
    return Buffer.compare(this, other) === 0;
  },
  copy(this: Buffer, target: Uint8Array, ...range: number[]): number {
    const view = Buffer.from(target.buffer, target.byteOffset, target.byteLength);
    return Reflect.apply(copy, this, [view, ...range]) as number;
  },
  write(this: Buffer, text: string, ...rest: unknown[]): number {
    const encoding = encodingOf(rest.find((argument) => typeof argument === 'string'));
    const [offset, length] = rest.map((value) => (typeof value === 'string' ? undefined : value));
    return write(this, encoding, text, offset, length);
  },
});

for (const [name, encoding] of Object.entries(encodings)) {
  Object.assign(Buffer.prototype, {
    [`${name}Slice`](this: Buffer, start?: number, end?: number): string {
      return toString.call(this, name, start, end);
    },
    [`${name}Write`](this: Buffer, text: string, offset?: number, length?: number): number {
      return write(this, encoding, text, offset, length);
    },
  });
}

export default withLazy(
  {
    Buffer,
    SlowBuffer: (size: number): Buffer => Buffer.alloc(size),
    INSPECT_MAX_BYTES: 50,
    kMaxLength: MAX_LENGTH,
    kStringMaxLength: MAX_STRING_LENGTH,
    constants: { MAX_LENGTH, MAX_STRING_LENGTH },
    isAscii: (data: ArrayBuffer | ArrayBufferView): boolean => isAscii(bytesOf(data)),
    isUtf8(data: ArrayBuffer | ArrayBufferView): boolean {
      const bytes = bytesOf(data);
      return Buffer.from(toString.call(bytes)).equals(bytes);
    },
    transcode: (source: Uint8Array, old: string, wanted: BufferEncoding): Buffer =>
      Buffer.from(toString.call(source, old), wanted),
  },
  fromGlobals('atob btoa Blob File'),
);

function toString(this: Uint8Array, encoding?: string, start = 0, end = this.length): string {
  return encodingOf(encoding).text(bytesOf(this).subarray(Math.max(start, 0), Math.max(end, 0)));
}

function write(
  target: Uint8Array,
  encoding: Encoding,
  text: string,
  offset: unknown = 0,
  length: unknown = Infinity,
): number {
  const start = checkInteger('offset', offset, 0, target.length);
  const room = Math.min(Number(length), target.length - start);
  let bytes = encoding.bytes(text);
  if (bytes.length > room) bytes = bytes.subarray(0, encoding.fit?.(bytes, room) ?? room);
  target.set(bytes, start);
  return bytes.length;
}

function bytesOf(data: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}
