import { isUtf8 } from 'node:buffer';
import { setTimeout as sleep } from 'node:timers/promises';
import fetch from 'make-fetch-happen';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { printable, printableAddress } from '../formats/text.ts';
import { listingHint } from '../policy/download-hosts.ts';
import { outermost, type Zone } from '../policy/zones.ts';
import { IDLE_TIMEOUT_MS, MAX_SOCKETS, OUT_OF_REACH } from './connections.ts';
import type { Body } from './content-encoding.ts';
import type { Network } from './registries.ts';
import type { Hop, Route } from './routes.ts';

const MAX_REDIRECTS = 5;
const RETRY_DELAYS_MS = [200, 1000];
const MAX_RETRY_AFTER_MS = 30_000;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

const CREDENTIALS_HINT = 'Give this registry a valid token, under policy.registries or in .npmrc.';

const STORAGE_HINT =
  'That host is sent no credentials. Check that the registry signs its links, and its clock.';
const TLS_HINT =
  "In .npmrc, set cafile to trust the registry's certificate, or //host/:certfile and :keyfile to show it yours.";

/** A reply with status 401 or 403, as a registry's firewall gives for a package that it blocks. */
export class Forbidden extends PlugpenError {
  constructor(message: string, hint: string) {
    super('REGISTRY_FAILED', message, { hint });
  }
}

/** A reply with status 400: the registry is there, and will not take this question. */
export class BadRequest extends PlugpenError {
  constructor(message: string) {
    super('REGISTRY_FAILED', message);
  }
}

/** A reply that asks for patience. */
class Busy extends Error {
  readonly retryAfterMs: number;

  constructor(message: string, retryAfterSeconds: number) {
    super(message);
    this.retryAfterMs = Math.min(retryAfterSeconds * 1000, MAX_RETRY_AFTER_MS);
  }
}

export interface Request {
  route: Route;
  /** What is being fetched, for errors. */
  subject: string;
  headers: Record<string, string>;
  /** Makes it a POST. */
  body?: string | undefined;
  /** `false` gives up at the first failure. */
  retry?: boolean | undefined;
  network: Network;
  signal: AbortSignal;
  /** Sees the size of each chunk before it is kept, and throws to refuse the reply. */
  onBytes(added: number, received: number, expected: number | undefined): void;
}

/**
 * The body at the end of an approved route. pacote's own requests follow any redirect and read a
 * reply of any size, so this drives its HTTP client directly, one vetted hop at a time.
 */
export async function download(request: Request): Promise<Body> {
  const { signal, subject } = request;
  for (let attempt = 0; ; attempt++) {
    try {
      return await followRedirects(request);
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof PlugpenError) throw error;
      const delay = request.retry === false ? undefined : RETRY_DELAYS_MS[attempt];
      if (delay === undefined) {
        const reason = printableAddress(messageOf(error));
        throw new PlugpenError('REGISTRY_FAILED', `Could not fetch ${subject}: ${reason}`, {
          hint: /certificate|\bSSL\b/i.test(reason) ? TLS_HINT : undefined,
        });
      }
      const asked = error instanceof Busy ? error.retryAfterMs : 0;
      await sleep(Math.max(delay, asked), undefined, { signal });
    }
  }
}

async function followRedirects(request: Request): Promise<Body> {
  const { route, network, subject } = request;
  let hop = route.first;
  let zone = network.connections.zoneOf(new URL(route.registry.url));
  let hasLeft = false;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    request.signal.throwIfAborted();
    request.signal.addEventListener('abort', abort);
    try {
      const response = await send(hop, zone, request, controller.signal);
      if (response.status === 200) return await readBody(response, request);
      const location = REDIRECTS.has(response.status) && response.headers.get('location');
      if (!location) throw statusError(response, hop, subject);
      zone = outermost([zone, network.connections.zoneOf(hop.url)]);
      hasLeft ||= !hop.registry;
      hop = route.next(repairLocation(location), hop.url);
      // A download host must not steer a request that carries credentials.
      if (hasLeft) hop = { ...hop, registry: undefined };
    } catch (error) {
      throw explain(error, hop.url, subject);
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

async function send(
  { url, registry, unnamed }: Hop,
  from: Zone,
  { network, headers, body }: Request,
  signal: AbortSignal,
): Promise<Response> {
  // Chosen anew on each hop, so that credentials never follow a redirect out of their registry.
  const { authorization, certificate } = registry ? await network.identity(url, registry) : {};
  const options: fetch.FetchOptions & { signal: AbortSignal } = {
    ...(await network.connections.optionsFor(url, unnamed ? from : undefined)),
    ...certificate,
    headers: { 'user-agent': 'plugpen', ...headers, ...(authorization && { authorization }) },
    ...(body !== undefined && { method: 'POST', body }),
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

async function readBody({ body, headers }: Response, { onBytes }: Request): Promise<Body> {
  const expected = Number(headers.get('content-length')) || undefined;
  const chunks: Buffer[] = [];
  let received = 0;
  for await (const chunk of body) {
    received += chunk.length;
    onBytes(chunk.length, received, expected);
    chunks.push(chunk as Buffer);
  }
  return { bytes: Buffer.concat(chunks), encoding: headers.get('content-encoding') ?? '' };
}

/** The client takes raw UTF-8 in a `Location` for Latin-1, and so encodes each byte twice. */
function repairLocation(location: string): string {
  return location.replace(/(?:%C[23]%[89AB][\dA-F])+/g, (run) => {
    const bytes = Buffer.from(decodeURIComponent(run), 'latin1');
    return isUtf8(bytes) ? encodeURIComponent(bytes.toString()) : run;
  });
}

/** Leaves out the URL that the client's errors quote, since it may be signed. */
function explain(error: unknown, url: URL, subject: string): unknown {
  if (error instanceof PlugpenError || error instanceof Busy) return error;
  if (!(error instanceof Error && 'code' in error && error.code === OUT_OF_REACH)) {
    return new Error(messageOf(error).replace(/https?:\/\/\S+/g, () => url.origin));
  }
  const message =
    `${subject} would come from ${printable(url.origin)}, ` +
    'which is a private address, or behind a proxy where its address cannot be checked';
  return new PlugpenError('SOURCE_DENIED', message, { hint: listingHint(url) });
}

/** A plain `Error` is worth another attempt; a `PlugpenError` is final. */
function statusError({ status, headers }: Response, hop: Hop, subject: string): Error {
  const answer = `${printable(hop.url.origin)} answered with status ${status}`;
  if (status === 408 || status === 429 || status >= 500) {
    return new Busy(answer, Number(headers.get('retry-after')) || 0);
  }
  const message = `Could not fetch ${subject}: ${answer}`;
  const hint = hop.registry ? CREDENTIALS_HINT : STORAGE_HINT;
  if (status === 401 || status === 403) return new Forbidden(message, hint);
  if (status === 400) return new BadRequest(message);
  const code = status === 404 ? 'PACKAGE_NOT_FOUND' : 'REGISTRY_FAILED';
  return new PlugpenError(code, message);
}
