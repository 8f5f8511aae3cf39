import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { PlugpenError } from '../../sdk/errors.ts';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/**
 * The origin as the browser sees it, also behind a proxy that ends TLS. It must have a known name,
 * against DNS rebinding: a stranger's name that resolves to this server gets no answer.
 */
export function requireKnownOrigin({ url, headers }: Request, hosts: string[]): string {
  const given = new URL(url);
  const asked = urlOf(`${given.protocol}//${headers.get('host') ?? given.host}`);
  // Next.js builds the URL from the name that it listens on. Only Host then has the browser's.
  const seen = isListeningName(given.hostname) ? asked : given;
  const isKnown = (one: URL | undefined): one is URL =>
    one !== undefined && (LOOPBACK.includes(one.hostname) || hosts.includes(one.hostname));
  if (!isKnown(asked) || !isKnown(seen)) {
    throw new PlugpenError('REQUEST_REFUSED', 'This server does not answer to that host name.', {
      hint: 'Add the name to the allowedHosts option, or to --allow-host of `plugpen serve`.',
    });
  }
  return headers.get('x-forwarded-proto') === 'https' ? `https://${seen.host}` : seen.origin;
}

/** Schemes are not compared, since a proxy may have ended TLS. */
export function requireSameOrigin({ headers }: Request, base: string): void {
  const [site, origin] = [headers.get('sec-fetch-site'), headers.get('origin')];
  const isOwn =
    (site === null || site === 'same-origin' || site === 'none') &&
    (origin === null || urlOf(origin)?.host === new URL(base).host);
  if (!isOwn) throw new PlugpenError('REQUEST_REFUSED', 'The API takes no cross-site requests.');
}

function isListeningName(name: string): boolean {
  const isAddress = isIP(name.replace(/^\[|\]$/g, '')) !== 0;
  return isAddress || name === 'localhost' || name === hostname().toLowerCase();
}

function urlOf(address: string): URL | undefined {
  return URL.canParse(address) ? new URL(address) : undefined;
}
