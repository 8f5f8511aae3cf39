import punycode from 'node:punycode';
import polyfill from 'unenv/node/url';
import { invalidType } from './common/errors.ts';

interface LegacyUrl {
  parse(url: string, parseQuery?: boolean, slashesDenoteHost?: boolean): void;
  resolveObject(relative: LegacyUrl): LegacyUrl;
  format(): string;
}

const Url = polyfill.Url as unknown as new () => LegacyUrl;

// The polyfill's own `parse`, which the others call, writes a warning to the log.
export default {
  ...polyfill,
  parse,
  resolveObject,
  resolve: (from: string, to: string): string => resolveObject(from, to).format(),
  format: (url: string | URL, options?: object): string =>
    typeof url === 'string'
      ? parse(url).format()
      : Reflect.apply(polyfill.format, polyfill, [url, options]),
  domainToASCII,
  domainToUnicode: (domain: string): string => punycode.toUnicode(domainToASCII(domain)),
};

function parse(
  url: string | LegacyUrl,
  parseQuery?: boolean,
  slashesDenoteHost?: boolean,
): LegacyUrl {
  if (url instanceof Url) return url;
  if (typeof url !== 'string') throw invalidType('url', 'of type string');
  const parsed = new Url();
  parsed.parse(url, parseQuery, slashesDenoteHost);
  return parsed;
}

function resolveObject(from: string, to: string): LegacyUrl {
  return parse(from, false, true).resolveObject(parse(to, false, true));
}

function domainToASCII(domain: string): string {
  const url = `ws://${domain}`;
  return URL.canParse(url) ? new URL(url).hostname : '';
}
