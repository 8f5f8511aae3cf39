import { PlugpenError } from '../errors.ts';

/**
 * A value as it crosses a boundary or rests in the store: text, with bytes when it holds binary
 * data. The text is one of
 *
 * - empty, for `undefined`;
 * - `~` and a string as it is;
 * - `!` and tagged JSON, in which every array starts with the name of a type. Long strings
 *   follow it as they are, after a line feed, which spares them JSON's escaping;
 * - plain JSON.
 *
 * Stores hold this format, so it may grow but not change.
 */
export type Encoded = string | { text: string; bytes: Uint8Array };

/**
 * The same in the middle of a call, with its long strings still apart from the text that they follow.
 * Joining them is a copy into fresh pages, which takes longer than the rest of the call.
 */
interface Parted {
  front: string;
  tail: string;
  bytes: Uint8Array | undefined;
}

export type Carried = Encoded | Parted;

// Taken before a plugin can replace it.
const { hasOwn } = Object;

export const RAW_STRING = '~';
export const TAGGED = '!';
export const LONG_STRINGS = '\n';

export interface ValueLimits {
  /** Characters of text plus bytes. */
  size: number;
  depth: number;
}

export function textOf(value: Carried): string {
  return frontOf(value) + tailOf(value);
}

export function frontOf(value: Carried): string {
  if (typeof value === 'string') return value;
  return hasOwn(value, 'front') ? (value as Parted).front : (value as { text: string }).text;
}

export function tailOf(value: Carried): string {
  return typeof value !== 'string' && hasOwn(value, 'front') ? (value as Parted).tail : '';
}

export function bytesOf(value: Carried): Uint8Array | undefined {
  return typeof value === 'string' ? undefined : value.bytes;
}

export function joinEncoded(text: string, bytes: Uint8Array | null | undefined): Encoded {
  return bytes ? { text, bytes } : text;
}

export function joined(value: Carried): Encoded {
  return joinEncoded(textOf(value), bytesOf(value));
}

export function sizeOf(value: Carried): number {
  if (typeof value === 'string') return value.length;
  return frontOf(value).length + tailOf(value).length + (value.bytes?.length ?? 0);
}

export function tooLarge(limits: ValueLimits): PlugpenError {
  const megabytes = Number((limits.size / 2 ** 20).toPrecision(2));
  return new PlugpenError('VALUE_TOO_LARGE', `The value is larger than ${megabytes} MB.`);
}

export function tooDeep(limits: ValueLimits): PlugpenError {
  return new PlugpenError('VALUE_TOO_LARGE', `The value nests deeper than ${limits.depth} levels.`);
}

/** The views that keep their type. A Buffer arrives as a Uint8Array. */
export const viewTypes = new Map<string, new (buffer: ArrayBuffer) => ArrayBufferView>(
  Object.entries({
    Uint8Array,
    Uint8ClampedArray,
    Int8Array,
    Uint16Array,
    Int16Array,
    Uint32Array,
    Int32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
    DataView,
  }),
);
