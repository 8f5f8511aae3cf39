/** What a request must pass before it reaches a route. */
import { decodeText } from '../../registry/formats/text.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { bodyAtMost } from '../ground/read-at-most.ts';
import { HttpError } from './responses.ts';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/** Against DNS rebinding: a stranger's name that resolves to this server gets no answer. */
export function requireKnownHost(request: Request, hosts: string[]): void {
  const header = request.headers.get('host');
  const names = [request.url, ...(header === null ? [] : [`http://${header}`])].map(
    (address) => urlOf(address)?.hostname ?? '',
  );
  if (names.every((name) => LOOPBACK.includes(name) || hosts.includes(name))) return;
  throw new PlugpenError('REQUEST_REFUSED', 'This server does not answer to that host name.', {
    hint: 'Add the name to the allowedHosts option, or to --allow-host of `plugpen serve`.',
  });
}

/** Schemes are not compared, since a proxy may have ended TLS. */
export function requireSameOrigin({ headers, url }: Request): void {
  const [site, origin] = [headers.get('sec-fetch-site'), headers.get('origin')];
  const isOwn =
    (site === null || site === 'same-origin' || site === 'none') &&
    (origin === null || urlOf(origin)?.host === new URL(url).host);
  if (!isOwn) throw new PlugpenError('REQUEST_REFUSED', 'The API takes no cross-site requests.');
}

/** No body reads as `{}`. */
export async function readJson(request: Request, maxMb: number): Promise<unknown> {
  const body = await bodyAtMost(request, maxMb * MB);
  if (!body) {
    throw new PlugpenError('VALUE_TOO_LARGE', `The body is larger than ${maxMb} MB.`, {
      hint: 'Send less at a time, or raise maxBodyMb.',
    });
  }
  if (body.length === 0) return {};
  if (!/^application\/json\s*(?:;|$)/i.test(request.headers.get('content-type') ?? '')) {
    throw new HttpError(
      415,
      'The body is not marked as JSON.',
      'Send Content-Type: application/json.',
    );
  }
  try {
    return JSON.parse(decodeText(body));
  } catch {
    throw new HttpError(400, 'The body is not JSON.', 'Send one JSON object.');
  }
}

function urlOf(address: string): URL | undefined {
  return URL.canParse(address) ? new URL(address) : undefined;
}
