import querystring, { type ParsedUrlQueryInput } from 'node:querystring';
import type { Writable } from 'node:stream';
import { Exchange, type Hop } from '../../web/exchange.ts';
import { follow, MAX_REDIRECTS, REDIRECTS } from '../../web/fetch.ts';
import { nodeError } from '../http/failures.ts';
import { plainHop } from '../http/hop.ts';
import { refusal } from '../http/refusals.ts';
import { Body } from './body.ts';
import { errors } from './errors.ts';

export interface Options {
  origin?: string | URL | undefined;
  path?: string;
  method?: string;
  query?: ParsedUrlQueryInput;
  headers?: object | null;
  body?: unknown;
  signal?: AbortSignal | null;
  headersTimeout?: number | undefined;
  bodyTimeout?: number | undefined;
  maxRedirections?: number | undefined;
  opaque?: unknown;
  throwOnError?: boolean;
}

export interface Answer {
  statusCode: number;
  statusText: string;
  headers: Record<string, string | string[]>;
  trailers: object;
  opaque: unknown;
  context: { history: URL[] };
  body: Body;
}

export type StreamFactory = (head: Omit<Answer, 'body'>) => Writable;

export async function request(options: Options): Promise<Answer> {
  if (options.throwOnError) throw refusal('The option throwOnError');
  const controller = new AbortController();
  const signal = AbortSignal.any([controller.signal, ...(options.signal ? [options.signal] : [])]);
  let hop = await firstHop(options);

  async function within<T>(work: Promise<T>, part: 'Headers' | 'Body'): Promise<T> {
    const ms = part === 'Headers' ? options.headersTimeout : options.bodyTimeout;
    const expire = (): void =>
      controller.abort(new errors[`${part}TimeoutError`](`${part} Timeout Error`));
    const timer = ms ? setTimeout(expire, ms) : undefined;
    try {
      return await work;
    } catch (thrown) {
      throw signal.aborted ? signal.reason : nodeError(thrown, hop.url.host);
    } finally {
      clearTimeout(timer);
    }
  }

  const history: URL[] = [];
  const redirections = Math.min(options.maxRedirections ?? 0, MAX_REDIRECTS);
  for (;;) {
    history.push(hop.url);
    const exchange = new Exchange(signal);
    const head = await within(exchange.start(hop), 'Headers');
    const headers = grouped(head.headers);
    const { location } = headers;
    if (location && REDIRECTS.includes(head.status) && history.length <= redirections) {
      exchange.end();
      const from = { ...hop, headers: new Headers([...hop.headers]) };
      hop = { ...follow(from, head.status, new URL(String(location), hop.url)), plain: true };
      continue;
    }
    if (!head.hasBody) exchange.end();
    const reader = (head.hasBody ? exchange.body() : new Blob([]).stream()).getReader();
    const chunks = {
      next: () => within(reader.read(), 'Body') as Promise<IteratorResult<Uint8Array>>,
    };
    return {
      statusCode: head.status,
      statusText: head.statusText,
      headers,
      trailers: {},
      opaque: options.opaque ?? null,
      context: { history },
      body: new Body(chunks, String(headers['content-type'] ?? ''), () => exchange.end()),
    };
  }
}

async function firstHop(options: Options): Promise<Hop> {
  const { origin = '', path = '/', method = 'GET', query } = options;
  const headers = grouped(pairsIn(options.headers ?? {}));
  let { body } = options;
  if (body instanceof FormData || body instanceof Blob) {
    const encoded = new Response(body);
    const type = encoded.headers.get('content-type');
    if (type) headers['content-type'] ??= type;
    body = await encoded.arrayBuffer();
  }
  const search = querystring.stringify(query);
  return plainHop({
    origin: new URL(origin).origin,
    path: search ? `${path}?${search}` : path,
    method,
    headers,
    body: bytesIn(body ?? ''),
  });
}

function bytesIn(body: unknown): Hop['body'] {
  if (typeof body === 'string') return Buffer.from(body);
  if (body instanceof ArrayBuffer) return new Uint8Array(body);
  if (ArrayBuffer.isView(body))
    return new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
  return (async function* (): AsyncGenerator<Uint8Array> {
    for await (const chunk of body as AsyncIterable<string | Uint8Array>)
      yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  })();
}

/** Headers come as an object, as pairs, or as names and values in turn. */
function pairsIn(headers: object): [string, unknown][] {
  if (!(Symbol.iterator in headers)) return Object.entries(headers);
  const flat = [...(headers as Iterable<unknown>)];
  if (Array.isArray(flat[0])) return flat as [string, unknown][];
  return Array.from({ length: flat.length / 2 }, (_, at) => [
    String(flat[2 * at]),
    flat[2 * at + 1],
  ]);
}

function grouped(pairs: [string, unknown][]): Answer['headers'] {
  const headers = new Map<string, string | string[]>();
  for (const [name, value] of pairs) {
    if (value === undefined) continue;
    const values = [headers.get(name.toLowerCase()) ?? [], value].flat().map(String);
    headers.set(name.toLowerCase(), values.length === 1 ? values.join() : values);
  }
  return Object.fromEntries(headers);
}
