/** The encodings of `Buffer`. The polyfill's own are too slow for megabytes. */
import { codedError } from '../common/errors.ts';
import { base64Bytes, base64Length, base64Text, base64UrlText } from './base64.ts';
import { latin1Bytes, latin1Text } from './latin1.ts';

export interface Encoding {
  bytes(text: string): Uint8Array;
  text(bytes: Uint8Array): string;
  length(text: string): number;
  /** How many of the encoded bytes fit in `room` without splitting a character. */
  fit?(bytes: Uint8Array, room: number): number;
}

const NOT_ASCII = /[\u0080-\uffff]/;
const hexDigits = latin1Bytes('0123456789abcdef');
let decoder: InstanceType<typeof TextDecoder> | undefined;

const utf8: Encoding = {
  bytes: (text) => (NOT_ASCII.test(text) ? new TextEncoder().encode(text) : latin1Bytes(text)),
  text(bytes) {
    if (isAscii(bytes)) return latin1Text(bytes);
    return (decoder ??= new TextDecoder('utf-8', { ignoreBOM: true })).decode(bytes);
  },
  length: (text) => (NOT_ASCII.test(text) ? utf8.bytes(text).length : text.length),
  fit(bytes, room) {
    while (room > 0 && ((bytes[room] as number) & 0xc0) === 0x80) room--;
    return room;
  },
};

const utf16: Encoding = {
  bytes(text) {
    const units = new Uint16Array(text.length);
    for (let i = 0; i < text.length; i++) units[i] = text.charCodeAt(i);
    return new Uint8Array(units.buffer);
  },
  text: (bytes) => latin1Text(new Uint16Array(bytes.slice().buffer, 0, bytes.length >> 1)),
  length: (text) => text.length * 2,
  fit: (_, room) => room & ~1,
};

const hex: Encoding = {
  bytes(text) {
    const end = text.search(/[^\da-f]/i);
    const bytes = new Uint8Array((end < 0 ? text.length : end) >> 1);
    for (let i = 0; i < bytes.length; i++) {
      bytes[i] = (hexValue(text.charCodeAt(2 * i)) << 4) | hexValue(text.charCodeAt(2 * i + 1));
    }
    return bytes;
  },
  text(bytes) {
    const codes = new Uint8Array(bytes.length * 2);
    for (let i = 0; i < bytes.length; i++) {
      codes[2 * i] = hexDigits[(bytes[i] as number) >> 4] as number;
      codes[2 * i + 1] = hexDigits[(bytes[i] as number) & 15] as number;
    }
    return latin1Text(codes);
  },
  length: (text) => text.length >> 1,
};

const latin1: Encoding = { bytes: latin1Bytes, text: latin1Text, length: (text) => text.length };
const base64: Encoding = { bytes: base64Bytes, text: base64Text, length: base64Length };

/** By the names that Node's `utf8Slice`, `hexWrite` and their kin begin with. */
export const encodings: Record<string, Encoding> = {
  utf8,
  ucs2: utf16,
  hex,
  latin1,
  ascii: { ...latin1, text: (bytes) => latin1Text(bytes.map((byte) => byte & 0x7f)) },
  base64,
  base64url: { ...base64, text: base64UrlText },
};

const aliases = {
  'utf-8': utf8,
  'ucs-2': utf16,
  utf16le: utf16,
  'utf-16le': utf16,
  binary: latin1,
};
const byName = new Map(Object.entries({ ...encodings, ...aliases }));

export function findEncoding(name: unknown): Encoding | undefined {
  return byName.get(String(name).toLowerCase());
}

export function encodingOf(name: unknown): Encoding {
  const encoding = name ? findEncoding(name) : utf8;
  if (encoding) return encoding;
  throw codedError('ERR_UNKNOWN_ENCODING', `Unknown encoding: ${String(name)}`, TypeError);
}

export function isAscii(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if ((bytes[i] as number) > 0x7f) return false;
  return true;
}

function hexValue(code: number): number {
  return (code & 15) + (code >> 6) * 9;
}
