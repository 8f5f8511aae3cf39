/** One request to the host and its response. Every HTTP client of the platform goes through it. */
import type { Given, Method, ResultOf } from '../../capabilities/index.ts';
import type { ResponseHead } from '../../capabilities/network.ts';
import { PlugpenError, request as askHost, session } from '../../guest/core.ts';

/** How far a response is read ahead. One that nobody reads then still ends, if it is small. */
const READ_AHEAD_BYTES = 262_144;
const MAX_CHUNK_BYTES = 262_144;

export interface Hop {
  url: URL;
  method: string;
  headers: Iterable<[string, string]>;
  body: Uint8Array | AsyncIterable<Uint8Array> | undefined;
  /** Of a streamed body, if it is known. */
  length?: number | undefined;
  /** See `fetch.start`. */
  plain?: boolean;
}

/** The exchanges that hold one of the plugin's places, and those that wait for one. */
const open = new Set<Exchange>();
const waiting = new Map<Exchange, () => void>();
let lastId = 0;

export class Exchange {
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

  #send({ url, method, headers, body, length, plain }: Hop): Promise<ResponseHead> {
    const chunkBytes = Math.min(
      MAX_CHUNK_BYTES,
      Math.floor(session.setup.limits.valueMb * 2 ** 19),
    );
    const sized = body instanceof Uint8Array;
    const inline = !body || (sized && body.length <= chunkBytes);
    const described = inline ? body : { length: sized ? body.length : length };
    const head = this.#ask('fetch.start', {
      url: url.href,
      method,
      headers: [...headers],
      body: described,
      plain,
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
export function failed(why: string): TypeError {
  const cause = new PlugpenError('NETWORK_FAILED', why);
  return Object.assign(new TypeError('fetch failed', { cause }), { code: cause.code });
}
