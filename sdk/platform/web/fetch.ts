/** The host makes each request, and checks it against the plugin's permissions. */
import type { Given, Method, ResultOf } from '../../capabilities/index.ts';
import type { ResponseHead } from '../../capabilities/network.ts';
import { PlugpenError, request as askHost, session } from '../../guest/core.ts';
import { bodyLengthOf, networkResponse } from './http.ts';

const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const CREDENTIALS = ['authorization', 'cookie'];
const BODY_HEADERS = ['content-type', 'content-encoding', 'content-language', 'content-location'];
/** How far a response is read ahead. One that nobody reads then still ends, if it is small. */
const READ_AHEAD_BYTES = 262_144;
const MAX_CHUNK_BYTES = 262_144;

interface Hop {
  url: URL;
  method: string;
  headers: Headers;
  body: Uint8Array | ReadableStream<Uint8Array> | undefined;
}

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

function follow({ url: from, method, headers, body }: Hop, status: number, url: URL): Hop {
  if (url.origin !== from.origin) for (const name of CREDENTIALS) headers.delete(name);
  if (status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST') {
    for (const name of BODY_HEADERS) headers.delete(name);
    return { url, method: 'GET', headers, body: undefined };
  }
  if (body && !(body instanceof Uint8Array))
    throw failed('a streamed body cannot be sent again after a redirect');
  return { url, method, headers, body };
}

/** The exchanges that hold one of the plugin's places, and those that wait for one. */
const open = new Set<Exchange>();
const waiting = new Map<Exchange, () => void>();
let lastId = 0;

class Exchange {
  readonly #id = ++lastId;
  readonly #signal: AbortSignal;
  #onAbort: (reason: unknown) => void = () => {};
  #expiry: unknown;
  readonly #abort = (): void => this.#fail(this.#signal.reason);

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  start(hop: Hop): Promise<ResponseHead> {
    return new Promise((resolve, reject) => {
      this.#signal.throwIfAborted();
      this.#onAbort = reject;
      this.#signal.addEventListener('abort', this.#abort);
      waiting.set(this, () => this.#send(hop).then(resolve, (error) => this.#fail(error)));
      admit();
    });
  }

  body(): ReadableStream<Uint8Array> {
    const { fetchTimeoutMs } = session.setup.limits;
    // The host has given up by then, and a body that nobody reads must not keep its place.
    this.#expiry = setTimeout(
      () => this.#fail(failed('the response was not read in time (limits.fetchTimeoutMs)')),
      fetchTimeoutMs,
    );
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      for (;;) {
        const { chunk, done } = await this.#ask('fetch.read', {});
        if (!open.has(this)) return;
        if (chunk.length > 0) controller.enqueue(chunk);
        if (done) {
          this.end();
          controller.close();
        }
        if (done || chunk.length > 0) return;
      }
    };
    return new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.#onAbort = (reason) => controller.error(reason);
          if (this.#signal.aborted) controller.error(this.#signal.reason);
        },
        pull: (controller) => pull(controller).catch((error) => this.#fail(error)),
        cancel: () => this.end(),
      },
      { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.length },
    );
  }

  end(): void {
    this.#signal.removeEventListener('abort', this.#abort);
    clearTimeout(this.#expiry as number);
    waiting.delete(this);
    if (!open.delete(this)) return;
    this.#ask('fetch.end', {}).catch(() => {});
    admit();
  }

  #fail(reason: unknown): void {
    this.#onAbort(reason);
    this.end();
  }

  #send({ url, method, headers, body }: Hop): Promise<ResponseHead> {
    const chunkBytes = Math.min(
      MAX_CHUNK_BYTES,
      Math.floor(session.setup.limits.valueMb * 2 ** 19),
    );
    const sized = body instanceof Uint8Array;
    const inline = !body || (sized && body.length <= chunkBytes);
    const described = inline ? body : { length: sized ? body.length : undefined };
    const head = this.#ask('fetch.start', {
      url: url.href,
      method,
      headers: [...headers],
      body: described,
    });
    if (!inline)
      this.#upload(sized ? [body] : body, chunkBytes).catch((error) => this.#fail(error));
    return head;
  }

  async #upload(
    chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
    chunkBytes: number,
  ): Promise<void> {
    // If the host cannot write, it says why in its answer to the request itself.
    const write = (chunk?: Uint8Array<ArrayBuffer>): Promise<boolean> =>
      this.#ask('fetch.write', { chunk }).then(
        () => true,
        () => false,
      );
    for await (const chunk of chunks) {
      if (!(chunk instanceof Uint8Array))
        throw new TypeError('A request body must be a stream of bytes.');
      for (let at = 0; at < chunk.length; at += chunkBytes) {
        if (!(await write(chunk.subarray(at, at + chunkBytes) as Uint8Array<ArrayBuffer>))) return;
      }
    }
    await write();
  }

  async #ask<M extends Method>(method: M, args: Omit<Given<M>, 'id'>): Promise<ResultOf<M>> {
    try {
      // No call is named, so the effect counts against all that are in flight.
      return await askHost(0, method, { id: this.#id, ...args } as Given<M>);
    } catch (error) {
      throw error instanceof PlugpenError && error.code === 'NETWORK_FAILED'
        ? failed(error.message)
        : error;
    }
  }
}

function admit(): void {
  for (const [exchange, send] of waiting) {
    if (open.size >= session.setup.limits.fetches) return;
    waiting.delete(exchange);
    open.add(exchange);
    send();
  }
}

/** As in Node, a network error is a TypeError with this message. */
function failed(why: string): TypeError {
  const cause = new PlugpenError('NETWORK_FAILED', why);
  return Object.assign(new TypeError('fetch failed', { cause }), { code: cause.code });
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
