import { hasLongHost } from '../../../../sdk/parsing/long-host.ts';
import { MAX_URL_LENGTH } from '../../../../sdk/platform/web/bounds/natives.ts';
import { URL_PARTS } from '../../../../sdk/platform/web/url/parts.ts';
import { asList, asText } from '../arguments.ts';

/** More than DNS allows, since a URL that is only parsed need not be reachable. */
const MAX_HOST_LENGTH = 2048;
const isTooLong = (text: string): boolean => hasLongHost(text, MAX_HOST_LENGTH);

/** Nothing, for a URL that is not valid. */
export function parseUrl(args: unknown): string[] | null {
  const texts = asList(args, 2).map((text) => asText(text, MAX_URL_LENGTH));
  if (texts.some(isTooLong)) return null;
  const [input = '', base] = texts;
  const url = URL.parse(input, base);
  return url && !hasLongOrigin(url) ? partsOf(url) : null;
}

export function changeUrl(args: unknown): string[] {
  const [href, name, given] = asList(args, 3);
  const part = URL_PARTS.find((each) => each === name);
  if (!part || part === 'href' || part === 'origin') throw new TypeError('No such part of a URL.');
  const text = asText(href, MAX_URL_LENGTH);
  if (isTooLong(text)) throw new TypeError('Invalid URL');
  const url = new URL(text);
  url[part] = asText(given, part.startsWith('host') ? MAX_HOST_LENGTH : MAX_URL_LENGTH);
  // A change can make a host of what was none. Like any change that is not valid, it is ignored.
  return partsOf(hasLongOrigin(url) ? new URL(text) : url);
}

/** Reading the origin of a blob: URL parses a second URL, whatever way that came about. */
function hasLongOrigin(url: URL): boolean {
  return url.protocol === 'blob:' && isTooLong(url.href);
}

function partsOf(url: URL): string[] {
  return URL_PARTS.map((part) => url[part]);
}
