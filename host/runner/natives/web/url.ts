import { MAX_URL_LENGTH } from '../../../../sdk/platform/web/bounds/natives.ts';
import { URL_PARTS } from '../../../../sdk/platform/web/url/parts.ts';
import { asList, asText } from '../arguments.ts';

/** Mapping a host to ASCII takes quadratic time. No name in DNS is longer than 253 characters. */
const MAX_HOST_LENGTH = 2048;
const AUTHORITY = /^(?:(?:https?|wss?|ftp|file):[/\\]*|[/\\]{2,})([^/\\?#]*)/i;

/** Nothing, for a URL that is not valid. */
export function parseUrl(args: unknown): string[] | null {
  const texts = asList(args, 2).map((text) => asText(text, MAX_URL_LENGTH));
  if (texts.some(hasLongHost)) return null;
  const [input = '', base] = texts;
  const url = URL.parse(input, base);
  return url && !hasLongOrigin(url) ? partsOf(url) : null;
}

export function changeUrl(args: unknown): string[] {
  const [href, name, given] = asList(args, 3);
  const part = URL_PARTS.find((each) => each === name);
  if (!part || part === 'href' || part === 'origin') throw new TypeError('No such part of a URL.');
  const text = asText(href, MAX_URL_LENGTH);
  if (hasLongHost(text)) throw new TypeError('Invalid URL');
  const url = new URL(text);
  url[part] = asText(given, part.startsWith('host') ? MAX_HOST_LENGTH : MAX_URL_LENGTH);
  // A change can make a host of what was none. Like any change that is not valid, it is ignored.
  return partsOf(hasLongOrigin(url) ? new URL(text) : url);
}

/** Reading the origin of a blob: URL parses a second URL, whatever way that came about. */
function hasLongOrigin(url: URL): boolean {
  return url.protocol === 'blob:' && hasLongHost(url.href);
}

function hasLongHost(text: string): boolean {
  if (text.length <= MAX_HOST_LENGTH) return false;
  // The origin of a blob: URL is that of the URL inside it.
  const bare = text.replace(/[\t\n\r]+/g, '').replace(/^[^!-\uffff]*(?:blob:[^!-\uffff]*)?/i, '');
  const authority = AUTHORITY.exec(bare)?.[1] ?? '';
  // A file: URL has no credentials, so its host starts at once.
  const start = /^(?:https?|wss?|ftp):/i.test(bare) ? authority.lastIndexOf('@') + 1 : 0;
  return authority.length - start > MAX_HOST_LENGTH;
}

function partsOf(url: URL): string[] {
  return URL_PARTS.map((part) => url[part]);
}
