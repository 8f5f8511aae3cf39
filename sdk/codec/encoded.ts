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

export const RAW_STRING = '~';
export const TAGGED = '!';
export const LONG_STRINGS = '\n';

export interface ValueLimits {
  /** Characters of text plus bytes. */
  size: number;
  depth: number;
}

export function textOf(encoded: Encoded): string {
  return typeof encoded === 'string' ? encoded : encoded.text;
}

export function bytesOf(encoded: Encoded): Uint8Array | undefined {
  return typeof encoded === 'string' ? undefined : encoded.bytes;
}

export function joinEncoded(text: string, bytes: Uint8Array | null | undefined): Encoded {
  return bytes ? { text, bytes } : text;
}

export function sizeOf(encoded: Encoded): number {
  return typeof encoded === 'string' ? encoded.length : encoded.text.length + encoded.bytes.length;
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
