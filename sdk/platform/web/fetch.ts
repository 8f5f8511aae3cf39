/** The host makes each request, and checks it against the plugin's permissions. */
import { Exchange, failed, type Hop as AnyHop } from './exchange.ts';
import { bodyLengthOf, networkResponse } from './http.ts';

export const MAX_REDIRECTS = 20;
export const REDIRECTS = [301, 302, 303, 307, 308];
const CREDENTIALS = ['authorization', 'cookie'];
const BODY_HEADERS = ['content-type', 'content-encoding', 'content-language', 'content-location'];

type Hop = AnyHop & { headers: Headers };

export async function fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  const request = new Request(input, init);
  const { signal, redirect } = request;
  signal.throwIfAborted();
  const url = new URL(request.url);
  if (url.protocol === 'data:') return dataResponse(url);
  const sized = request.body !== null && bodyLengthOf(request) !== undefined;
  const body = sized ? new Uint8Array(await request.arrayBuffer()) : (request.body ?? undefined);
  let hop: Hop = { url, method: request.method, headers: new Headers(request.headers), body };

  for (let redirects = 0; ; redirects++) {
    if (!/^https?:$/.test(hop.url.protocol))
      throw failed(`${hop.url.protocol} URLs cannot be fetched`);
    hop.url.hash = '';
    const exchange = new Exchange(signal);
    const head = await exchange.start(hop);
    const location = head.headers.find(([name]) => name === 'location')?.[1];
    if (location === undefined || !REDIRECTS.includes(head.status) || redirect === 'manual') {
      if (!head.hasBody) exchange.end();
      return networkResponse(head.hasBody ? exchange.body() : null, {
        ...head,
        url: hop.url.href,
        redirected: redirects > 0,
      });
    }
    exchange.end();
    if (redirect === 'error') throw failed('unexpected redirect');
    if (redirects === MAX_REDIRECTS) throw failed('too many redirects');
    hop = follow(hop, head.status, new URL(location, hop.url));
  }
}

export function follow({ url: from, method, headers, body }: Hop, status: number, url: URL): Hop {
  if (url.origin !== from.origin) for (const name of CREDENTIALS) headers.delete(name);
  if (status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST') {
    for (const name of BODY_HEADERS) headers.delete(name);
    return { url, method: 'GET', headers, body: undefined };
  }
  if (body && !(body instanceof Uint8Array))
    throw failed('a streamed body cannot be sent again after a redirect');
  return { url, method, headers, body };
}

function dataResponse(url: URL): Response {
  const [, type = '', base64, data] = /^data:(.*?)(;\s*base64)?,([^#]*)/is.exec(url.href) ?? [];
  if (data === undefined) throw failed('malformed data URL');
  const text = data.replace(/%[\da-f]{2}/gi, (escape) =>
    String.fromCharCode(parseInt(escape.slice(1), 16)),
  );
  const bytes = Uint8Array.from(base64 ? atob(text) : text, (character) => character.charCodeAt(0));
  const headers: [string, string][] = [['content-type', type || 'text/plain;charset=US-ASCII']];
  return networkResponse(new Blob([bytes]).stream(), {
    status: 200,
    statusText: 'OK',
    headers,
    url: url.href,
    redirected: false,
  });
}
