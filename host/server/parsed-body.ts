/** Turns what a framework's body parser made back into bytes, where that is sure to be right. */
import type { IncomingHttpHeaders } from 'node:http';
import { stringify } from 'node:querystring';

const JSON_TYPE = /^application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i;
const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(?:;|$)/i;
const OTHER_CHARSET = /charset=(?!"?utf-?8)/i;
/** No JSON object with a member is shorter. */
const SMALLEST_OBJECT = '{"":0}'.length;

/** `undefined` if it cannot be done. `isVouched` says that a parser is known to have made `body`. */
export function bytesOfParsed(
  body: unknown,
  headers: IncomingHttpHeaders,
  isVouched: boolean,
): Uint8Array | undefined {
  if (body instanceof Uint8Array) return body.length > 0 ? body : undefined;
  const type = headers['content-type'] ?? '';
  // The length of a compressed body says nothing of what the parser inflated.
  const isPlain = (headers['content-encoding'] ?? 'identity') === 'identity';
  const length = isPlain ? Number(headers['content-length']) : NaN;

  let text: string | undefined;
  if (typeof body === 'string' && isWholeText(body, type, length)) text = body;
  else if (JSON_TYPE.test(type)) text = jsonOf(body, length, isVouched);
  else if (FORM_TYPE.test(type) && !OTHER_CHARSET.test(type)) text = formOf(body, length);
  return text ? Buffer.from(text) : undefined;
}

/** Whether a string is the body itself, and neither a JSON string's content nor mangled bytes. */
function isWholeText(text: string, type: string, length: number): boolean {
  if (!Number.isNaN(length)) return Buffer.byteLength(text) === length;
  if (OTHER_CHARSET.test(type) || text.includes('\uFFFD')) return false;
  try {
    if (JSON_TYPE.test(type)) JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function jsonOf(body: unknown, length: number, isVouched: boolean): string | undefined {
  if (typeof body === 'object' && body && !Array.isArray(body) && !isRecord(body)) return undefined;
  const text: string | undefined = JSON.stringify(body);
  // A parser that did not read the body may leave one of these in its place.
  const isDoubtful = text === '{}' || text === 'null' || text === '""';
  return !isDoubtful || isVouched || length < SMALLEST_OBJECT ? text : undefined;
}

function formOf(body: unknown, length: number): string | undefined {
  if (!isRecord(body)) return undefined;
  const form = new URLSearchParams();
  for (const [name, values] of Object.entries(body)) {
    for (const value of [values].flat()) {
      if (typeof value !== 'string') return undefined;
      form.append(name, value);
    }
  }
  const text = form.toString();
  if (!Object.values(body).some(Array.isArray)) return text;
  // A list may have been `a=1&a=2` or `a[]=1&a[]=2`. Only the length tells which.
  const spellings = [text, stringify(body as Record<string, string | string[]>)];
  return spellings.find((one) => one.length === length);
}

/** Neither a stream nor a collection such as FormData. */
function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return !(
    Symbol.iterator in value ||
    Symbol.asyncIterator in value ||
    Symbol.toStringTag in value
  );
}
