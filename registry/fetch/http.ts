import { setTimeout as sleep } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import fetch from 'make-fetch-happen';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { printable, printableAddress } from '../formats/text.ts';
import type { Transport } from './npm-config.ts';
import { type Registry, registryAt } from './registries.ts';

const MAX_REDIRECTS = 5;
const MAX_SOCKETS = 16;
const IDLE_TIMEOUT_MS = 30_000;
const RETRY_DELAYS_MS = [200, 1000];
const MAX_RETRY_AFTER_MS = 30_000;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

const CREDENTIALS_HINT = 'Give this registry a valid token, under policy.registries or in .npmrc.';

/** A reply that asks for patience. */
class Busy extends Error {
  readonly retryAfterMs: number;

  constructor(message: string, retryAfterSeconds: number) {
    super(message);
    this.retryAfterMs = Math.min(retryAfterSeconds * 1000, MAX_RETRY_AFTER_MS);
  }
}

export interface Request {
  url: string;
  /** What is being fetched, for errors. */
  subject: string;
  headers: Record<string, string>;
  /** Where the request and its redirects may lead. */
  registries: Registry[];
  /** Narrows that to one of them. */
  only?: Registry;
  transport: Transport;
  signal: AbortSignal;
  /** Sees the size of each decoded chunk before it is kept, and throws to refuse the reply. */
  onBytes(added: number, received: number, expected: number | undefined): void;
}

/**
 * The body at a URL of an approved registry. pacote's own requests follow any redirect and read a
 * reply of any size, so this drives its HTTP client directly, one vetted hop at a time.
 */
export async function download(request: Request): Promise<Buffer> {
  const { signal, subject } = request;
  for (let attempt = 0; ; attempt++) {
    try {
      return await followRedirects(request);
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof PlugpenError) throw error;
      const delay = RETRY_DELAYS_MS[attempt];
      if (delay === undefined) {
        const reason = printableAddress(messageOf(error));
        throw new PlugpenError('REGISTRY_FAILED', `Could not fetch ${subject}: ${reason}`);
      }
      const asked = error instanceof Busy ? error.retryAfterMs : 0;
      await sleep(Math.max(delay, asked), undefined, { signal });
    }
  }
}

/** Parses an address that a registry gave for `subject`, or throws `SOURCE_DENIED`. */
export function approvedUrl(
  address: string,
  { registries, only, subject }: Pick<Request, 'registries' | 'only' | 'subject'>,
  base?: URL,
): URL {
  const url = URL.canParse(address, base?.href) ? new URL(address, base) : undefined;
  const registry = url && registryAt(url, registries);
  if (registry && (!only || registry.url === only.url)) return url;
  const shown = printableAddress(address);
  const message = `${subject} would come from ${shown}, which is not in a registry approved for it`;
  throw new PlugpenError('SOURCE_DENIED', message);
}

async function followRedirects(request: Request): Promise<Buffer> {
  let url = approvedUrl(request.url, request);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const hop = new AbortController();
    const abort = (): void => hop.abort();
    request.signal.throwIfAborted();
    request.signal.addEventListener('abort', abort);
    try {
      const response = await send(url, request, hop.signal);
      if (response.status === 200) return await readBody(response, request);
      const location = REDIRECTS.has(response.status) && response.headers.get('location');
      if (!location) throw statusError(response, url, request.subject);
      url = approvedUrl(location, request, url);
    } finally {
      request.signal.removeEventListener('abort', abort);
      // Drops the connection of a reply that was not read to its end.
      abort();
    }
  }
  const message = `The registry redirected ${request.subject} more than ${MAX_REDIRECTS} times`;
  throw new PlugpenError('REGISTRY_FAILED', message);
}

type Response = Awaited<ReturnType<typeof fetch>>;

async function send(url: URL, request: Request, signal: AbortSignal): Promise<Response> {
  // Chosen anew on each hop, so that credentials never follow a redirect out of their registry.
  const authorization = (request.only ?? registryAt(url, request.registries))?.credentials?.header;
  const options: fetch.FetchOptions & { signal: AbortSignal } = {
    ...request.transport,
    headers: {
      'user-agent': 'plugpen',
      ...request.headers,
      ...(authorization && { authorization }),
    },
    redirect: 'manual',
    // The client inflates a whole network chunk at once, before anything can count it.
    compress: false,
    maxSockets: MAX_SOCKETS,
    timeout: IDLE_TIMEOUT_MS,
    signal,
  };
  const response = await fetch(url.href, options);
  // Aborting reports an error on the body, whether or not anyone reads it.
  response.body.on('error', () => undefined);
  return response;
}

async function readBody({ body, headers }: Response, { onBytes }: Request): Promise<Buffer> {
  const gzipped = /gzip/i.test(headers.get('content-encoding') ?? '');
  const expected = gzipped ? undefined : Number(headers.get('content-length')) || undefined;
  const chunks: Buffer[] = [];
  let received = 0;
  for await (const chunk of gzipped ? inflate(body) : body) {
    received += chunk.length;
    onBytes(chunk.length, received, expected);
    chunks.push(chunk as Buffer);
  }
  return Buffer.concat(chunks);
}

function inflate(body: NodeJS.ReadableStream): AsyncIterable<Buffer> {
  const gunzip = createGunzip({ chunkSize: 128 * 1024 });
  body.on('error', (error: Error) => gunzip.destroy(error)).pipe(gunzip);
  return gunzip;
}

/** A plain `Error` is worth another attempt; a `PlugpenError` is final. */
function statusError({ status, headers }: Response, url: URL, subject: string): Error {
  const answer = `${printable(url.origin)} answered with status ${status}`;
  if (status === 408 || status === 429 || status >= 500) {
    return new Busy(answer, Number(headers.get('retry-after')) || 0);
  }
  const code = status === 404 ? 'PACKAGE_NOT_FOUND' : 'REGISTRY_FAILED';
  return new PlugpenError(code, `Could not fetch ${subject}: ${answer}`, {
    hint: status === 401 || status === 403 ? CREDENTIALS_HINT : undefined,
  });
}
