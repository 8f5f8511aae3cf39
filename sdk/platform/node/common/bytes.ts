import { Buffer } from 'node:buffer';
import { invalidType } from './errors.ts';

/** Text or binary data as a `Buffer`, without a copy where it is binary. */
export function toBuffer(name: string, data: unknown, encoding?: string): Buffer {
  if (typeof data === 'string') {
    return Buffer.from(data, encoding && Buffer.isEncoding(encoding) ? encoding : 'utf8');
  }
  if (ArrayBuffer.isView(data)) return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (data instanceof ArrayBuffer) return Buffer.from(data);
  throw invalidType(name, 'a string, Buffer, TypedArray, DataView or ArrayBuffer');
}

/** Text in the encoding that was asked for, or else a `Buffer`. */
export function toOutput(bytes: Uint8Array, encoding?: string): Buffer | string {
  const buffer = toBuffer('bytes', bytes);
  return encoding && Buffer.isEncoding(encoding) ? buffer.toString(encoding) : buffer;
}
