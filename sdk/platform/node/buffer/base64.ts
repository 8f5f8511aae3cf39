import { latin1Text } from './latin1.ts';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const PADDING = 0x3d;
const standard = Uint8Array.from(`${DIGITS}+/`, (digit) => digit.charCodeAt(0));
const urlSafe = Uint8Array.from(`${DIGITS}-_`, (digit) => digit.charCodeAt(0));
const values = new Int8Array(256).fill(-1);
for (const digits of [standard, urlSafe]) digits.forEach((code, value) => (values[code] = value));

/** As lenient as Node: either alphabet, other characters skipped, and an end at the first `=`. */
export function base64Bytes(text: string): Uint8Array {
  const bytes = new Uint8Array(base64Length(text));
  let length = 0;
  let group = 0;
  let bits = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i) & 0xff;
    if (code === PADDING) break;
    const value = values[code] as number;
    if (value < 0) continue;
    group = (group << 6) | value;
    bits += 6;
    if (bits >= 8) bytes[length++] = group >> (bits -= 8);
  }
  return length === bytes.length ? bytes : bytes.slice(0, length);
}

/** Exact for well-formed text, and otherwise an upper bound. */
export function base64Length(text: string): number {
  const padding = text.endsWith('==') ? 2 : Number(text.endsWith('='));
  return Math.floor(((text.length - padding) * 3) / 4);
}

export function base64Text(bytes: Uint8Array): string {
  const text = encode(bytes, standard);
  return text + '='.repeat(-text.length & 3);
}

export function base64UrlText(bytes: Uint8Array): string {
  return encode(bytes, urlSafe);
}

function encode(bytes: Uint8Array, digits: Uint8Array): string {
  const codes = new Uint8Array(Math.ceil((bytes.length * 4) / 3));
  let length = 0;
  let group = 0;
  let bits = 0;
  for (let i = 0; i < bytes.length; i++) {
    group = (group << 8) | (bytes[i] as number);
    for (bits += 8; bits >= 6;) codes[length++] = digits[(group >> (bits -= 6)) & 63] as number;
  }
  if (bits > 0) codes[length] = digits[(group << (6 - bits)) & 63] as number;
  return latin1Text(codes);
}
