import type { Hop } from '../../web/exchange.ts';
import { refusal } from './refusals.ts';

interface Described {
  origin: string;
  path: string;
  method: string;
  headers: Record<string, unknown>;
  body: Hop['body'];
}

/** A request for the exchange. It throws for what the host would drop, and not send as asked. */
export function plainHop({ origin, path, method, headers: given, body }: Described): Hop {
  if (!path.startsWith('/')) throw refusal('A request to a proxy');
  const url = new URL(origin + path.replaceAll('#', '%23').replaceAll('\\', '%5C'));
  const headers = new Map<string, string>();
  for (const [name, value] of Object.entries(given)) {
    const key = name.toLowerCase();
    headers.set(key, [value].flat().join(key === 'cookie' ? '; ' : ', '));
  }
  const host = headers.get('host');
  if (host !== undefined && new URL(`${url.protocol}//${host}`).host !== url.host)
    throw refusal('A Host header that names another host');
  for (const name of ['upgrade', 'proxy-authorization'])
    if (headers.has(name)) throw refusal(`The header ${name}`);
  const length = headers.has('content-length') ? Number(headers.get('content-length')) : undefined;
  const empty = body instanceof Uint8Array && body.length === 0;
  return { url, method, headers, body: empty ? undefined : body, length, plain: true };
}
