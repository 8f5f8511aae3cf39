/** UTF-8 in JavaScript, for whatever is not worth a call to the runner. */
import { charactersOf } from './webidl.ts';

export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(encodedLength(text));
  encodeUtf8Into(text, bytes);
  return bytes;
}

/** Writes as many whole characters as fit. */
export function encodeUtf8Into(text: string, bytes: Uint8Array): { read: number; written: number } {
  let read = 0;
  let written = 0;
  for (; read < text.length && written < bytes.length; read++) {
    let point = text.charCodeAt(read);
    if (point < 0x80) {
      bytes[written++] = point;
      continue;
    }
    point = text.codePointAt(read) as number;
    if (point >= 0xd800 && point <= 0xdfff) point = 0xfffd;
    const trailing = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    if (written + trailing >= bytes.length) break;
    bytes[written++] = (0xff80 >> trailing) | (point >> (6 * trailing));
    for (let i = trailing - 1; i >= 0; i--) bytes[written++] = 0x80 | ((point >> (6 * i)) & 0x3f);
    if (trailing === 3) read++;
  }
  return { read, written };
}

function encodedLength(text: string): number {
  let length = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) continue;
    length += unit < 0x800 ? 1 : 2;
    if ((text.codePointAt(i) as number) > 0xffff) i++;
  }
  return length;
}

/** Keeps a byte order mark. Unless `fatal`, each broken sequence becomes U+FFFD. */
export function decodeUtf8(bytes: Uint8Array, fatal = false): string {
  const units = bytes.length <= scratch.length ? scratch : new Uint16Array(bytes.length);
  let count = 0;
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at++] as number;
    if (lead < 0x80) {
      units[count++] = lead;
      continue;
    }
    const trailing = trailingAfter(lead);
    let point = lead & (0x3f >> trailing);
    let seen = 0;
    for (; seen < trailing && mayFollow(lead, seen, bytes[at] ?? 0); seen++) {
      point = (point << 6) | ((bytes[at++] as number) & 0x3f);
    }
    if (trailing === 0 || seen < trailing) {
      if (fatal) throw invalidData('utf-8');
      units[count++] = 0xfffd;
    } else if (point > 0xffff) {
      units[count++] = 0xd7c0 + (point >> 10);
      units[count++] = 0xdc00 | (point & 0x3ff);
    } else units[count++] = point;
  }
  return charactersOf(units.subarray(0, count));
}

/** Making a buffer costs more than decoding a short text. */
const scratch = new Uint16Array(1024);

/** How many bytes at the end are the start of a character that more bytes could finish. */
export function unfinishedUtf8(bytes: Uint8Array): number {
  for (let count = 1; count <= Math.min(3, bytes.length); count++) {
    const lead = bytes[bytes.length - count] as number;
    if ((lead & 0xc0) === 0x80) continue;
    const valid = count === 1 || mayFollow(lead, 0, bytes[bytes.length - count + 1] as number);
    return valid && trailingAfter(lead) >= count ? count : 0;
  }
  return 0;
}

export function invalidData(encoding: string): TypeError {
  return Object.assign(new TypeError(`The encoded data was not valid for encoding ${encoding}`), {
    code: 'ERR_ENCODING_INVALID_ENCODED_DATA',
  });
}

function trailingAfter(lead: number): number {
  if (lead < 0xc2 || lead > 0xf4) return 0;
  return lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
}

/** The second byte is what rules out overlong forms, surrogates and points past U+10FFFF. */
function mayFollow(lead: number, position: number, byte: number): boolean {
  if ((byte & 0xc0) !== 0x80) return false;
  if (position > 0) return true;
  if (lead === 0xe0) return byte >= 0xa0;
  if (lead === 0xed) return byte < 0xa0;
  if (lead === 0xf0) return byte >= 0x90;
  return lead !== 0xf4 || byte < 0x90;
}
