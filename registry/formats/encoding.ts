/** What a file's bytes say of their encoding. A legacy code page is never guessed at. */
import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

const SAMPLE_BYTES = 4096;
const NEWLINE = 0x0a;

/** By the byte order mark. Without one, UTF-16 shows by a control byte at every second place. */
export function encodingOf(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (!sample.includes(0)) return 'utf-8';
  if (hasHighBytesAt(sample, 1)) return 'utf-16le';
  return hasHighBytesAt(sample, 0) ? 'utf-16be' : 'utf-8';
}

function hasHighBytesAt(sample: Uint8Array, parity: number): boolean {
  const high = sample.filter((_, at) => at % 2 === parity);
  const low = sample.filter((_, at) => at % 2 !== parity);
  const controls = high.filter((byte) => byte < 0x20).length;
  return controls > high.length / 2 && zerosIn(high) > 4 * zerosIn(low);
}

function zerosIn(bytes: Uint8Array): number {
  return bytes.filter((byte) => byte === 0).length;
}

/** Why the bytes cannot be read for sure, as the end of a sentence that starts with the file. */
export function encodingFault(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (/^(?:fffe0000|0000feff|(?!00)..000000|000000(?!00)..)$/.test(start)) return 'is in UTF-32';
  const encoding = encodingOf(bytes);
  if (encoding !== 'utf-8') {
    return isWhole(bytes, encoding) ? undefined : 'is in UTF-16, but is damaged or cut short';
  }
  if (mayBeUtf16(bytes)) return 'is not UTF-8: it seems to be UTF-16 without a byte order mark';
  return isUtf8(bytes) ? undefined : codePageFault(firstStrayLine(bytes));
}

export function codePageFault(line: number): string {
  return `is not UTF-8: line ${line} seems to be in a legacy code page, such as Windows-1252`;
}

function isWhole(bytes: Uint8Array, encoding: Encoding): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Chinese or Japanese has few zero bytes, but may start with ASCII or end with a line break. */
function mayBeUtf16(bytes: Uint8Array): boolean {
  if (bytes.length % 2 === 1) return false;
  const end = Buffer.from(bytes.subarray(-2)).toString('hex');
  return bytes.subarray(0, 2).includes(0) || end === '0a00' || end === '000a';
}

/** Up to the first stray byte, decoding and encoding again changes nothing. */
function firstStrayLine(bytes: Uint8Array): number {
  const mended = Buffer.from(new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes));
  let line = 1;
  for (let at = 0; at < bytes.length && bytes[at] === mended[at]; at++) {
    if (bytes[at] === NEWLINE) line++;
  }
  return line;
}
