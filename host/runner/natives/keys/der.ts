/** Enough of DER to judge a key before OpenSSL reads it. */
import { refusal } from '../arguments.ts';

export const Tag = { integer: 2, bits: 3, octets: 4, oid: 6, sequence: 0x30, first: 0xa0 } as const;

export interface Element {
  tag: number;
  body: Buffer;
  /** With its tag and length. */
  whole: Buffer;
}

export function malformed(): Error {
  return refusal('ERR_OSSL_UNSUPPORTED', 'The data is not a key in a supported format.');
}

/** The element with which the bytes begin. */
export function readElement(bytes: Buffer): Element {
  const [tag, first] = bytes;
  if (tag === undefined || first === undefined || (tag & 0x1f) === 0x1f) throw malformed();
  const extra = first < 0x80 ? 0 : first - 0x80;
  const start = 2 + extra;
  if (first === 0x80 || extra > 2 || start > bytes.length) throw malformed();
  const end = start + (extra === 0 ? first : bytes.readUIntBE(2, extra));
  if (end > bytes.length) throw malformed();
  return { tag, body: bytes.subarray(start, end), whole: bytes.subarray(0, end) };
}

export function bodyOf(element: Element | undefined, tag: number): Buffer {
  if (element?.tag !== tag) throw malformed();
  return element.body;
}

export function fieldsOf(sequence: Element | undefined): Element[] {
  const fields: Element[] = [];
  for (let rest = bodyOf(sequence, Tag.sequence); rest.length > 0;) {
    const field = readElement(rest);
    fields.push(field);
    rest = rest.subarray(field.whole.length);
  }
  return fields;
}

/** An object identifier's bytes, in hexadecimal. */
export function oidOf(element: Element | undefined): string {
  return bodyOf(element, Tag.oid).toString('hex');
}
