import type { ResponseHead } from '../../sdk/capabilities/network.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Limits, MB } from '../../sdk/limits.ts';
import { Redactor } from './redactor.ts';
import { decoded, type Reply } from './reply.ts';

/** One request and its response. Each body moves only as fast as its reader asks for it. */
export class Exchange {
  readonly #limits: Limits;
  readonly #controller = new AbortController();
  readonly #upload = new TransformStream<Uint8Array, Uint8Array>();
  readonly #writer = this.#upload.writable.getWriter();
  #download: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #redactor = new Redactor([]);
  #sent = 0;
  #received = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
    const { signal } = this.#controller;
    const message = `The request took more than ${limits.fetchTimeoutMs} ms (limits.fetchTimeoutMs).`;
    const timer = setTimeout(
      () => this.end(new PlugpenError('NETWORK_FAILED', message)),
      limits.fetchTimeoutMs,
    ).unref();
    signal.addEventListener('abort', () => clearTimeout(timer));
  }

  get upload(): ReadableStream<Uint8Array> {
    return this.#upload.readable;
  }

  async start(
    send: (init: { signal: AbortSignal }) => Promise<Reply>,
    secrets: string[],
  ): Promise<ResponseHead> {
    const reply = await this.#guard(send({ signal: this.#controller.signal }));
    const response = secrets.length > 0 ? decoded(reply) : reply;
    const redactor = (this.#redactor = new Redactor(secrets));
    this.#download = response.body?.getReader() as
      ReadableStreamDefaultReader<Uint8Array> | undefined;
    return {
      status: response.status,
      statusText: redactor.text(response.statusText),
      headers: [...response.headers].map(([name, value]) => [
        redactor.headerName(name),
        redactor.text(value),
      ]),
      hasBody: response.body !== null,
    };
  }

  countSent(bytes: number): void {
    this.#checkSize((this.#sent += bytes));
  }

  /** Without a chunk, it ends the request's body. */
  async write(chunk: Uint8Array | undefined): Promise<void> {
    this.countSent(chunk?.length ?? 0);
    await this.#guard(chunk ? this.#writer.write(chunk) : this.#writer.close());
  }

  async read(): Promise<{ chunk: Uint8Array; done: boolean }> {
    const value = this.#download && (await this.#guard(this.#download.read())).value;
    if (!value) return { chunk: this.#redactor.flush(), done: true };
    // After decompression, so a small download that unpacks without end is caught too.
    this.#checkSize((this.#received += value.length));
    return { chunk: this.#redactor.push(value), done: false };
  }

  end(reason = new PlugpenError('NETWORK_FAILED', 'The request has ended.')): void {
    this.#controller.abort(reason);
  }

  #checkSize(bytes: number): void {
    const { fetchMb } = this.#limits;
    if (bytes <= fetchMb * MB) return;
    const message = `A body is larger than ${fetchMb} MB (limits.fetchMb).`;
    const error = new PlugpenError('QUOTA_EXCEEDED', message);
    this.end(error);
    throw error;
  }

  /** Of a network error, only the code is passed on: its message may name addresses. */
  async #guard<T>(work: Promise<T>): Promise<T> {
    const { signal } = this.#controller;
    let onAbort = (): void => {};
    try {
      return await new Promise<T>((resolve, reject) => {
        work.then(resolve, reject);
        onAbort = () => reject(signal.reason);
        if (signal.aborted) onAbort();
        else signal.addEventListener('abort', onAbort);
      });
    } catch (thrown) {
      const cause: unknown = Object(thrown).cause ?? thrown;
      if (cause instanceof PlugpenError) throw cause;
      const { code } = Object(cause) as { code?: unknown };
      const message = `The request failed${typeof code === 'string' ? ` (${code})` : ''}.`;
      throw new PlugpenError('NETWORK_FAILED', message);
    } finally {
      signal.removeEventListener('abort', onAbort);
    }
  }
}
