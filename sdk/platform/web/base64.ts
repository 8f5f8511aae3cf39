import { charactersOf } from './webidl.ts';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PADDING = '='.charCodeAt(0);
const VALUES = new Uint8Array(128);
for (let i = 0; i < DIGITS.length; i++) VALUES[DIGITS.charCodeAt(i)] = i;

export function btoa(data: unknown): string {
  const text = `${data}`;
  if (/[\u0100-\uffff]/.test(text)) throw invalidCharacter();
  const codes = new Uint8Array(4 * Math.ceil(text.length / 3)).fill(PADDING);
  let pending = 0;
  let bits = 0;
  let count = 0;
  for (let i = 0; i < text.length; i++) {
    pending = (pending << 8) | text.charCodeAt(i);
    for (bits += 8; bits >= 6;) codes[count++] = DIGITS.charCodeAt((pending >> (bits -= 6)) & 63);
  }
  if (bits > 0) codes[count] = DIGITS.charCodeAt((pending << (6 - bits)) & 63);
  return charactersOf(codes);
}

export function atob(data: unknown): string {
  let text = `${data}`.replace(/[\t\n\f\r ]+/g, '');
  if (text.length % 4 === 0 && text.endsWith('='))
    text = text.slice(0, text.endsWith('==') ? -2 : -1);
  if (text.length % 4 === 1 || /[^A-Za-z\d+/]/.test(text)) throw invalidCharacter();
  const bytes = new Uint8Array(Math.floor(text.length * 0.75));
  for (let i = 0, pending = 0, bits = 0, count = 0; i < text.length; i++) {
    pending = (pending << 6) | (VALUES[text.charCodeAt(i)] as number);
    if ((bits += 6) >= 8) bytes[count++] = pending >> (bits -= 8);
  }
  return charactersOf(bytes);
}

function invalidCharacter(): DOMException {
  return new DOMException('Invalid character', 'InvalidCharacterError');
}
