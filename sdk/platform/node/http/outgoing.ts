import { Buffer } from 'node:buffer';
import { Stream } from 'node:stream';
import { codedError, invalidType } from '../common/errors.ts';
import { validateHeaderName, validateHeaderValue } from './validation.ts';

type Value = string | number | readonly string[];
type Done = (error?: Error) => void;

const HIGH_WATER_MARK = 65_536;

/**
 * A request's headers, and its body until the host takes it. As in Node it is no `Writable`, which
 * would count as closed once it is written, and could not then report a failed response.
 */
export class OutgoingMessage extends Stream {
  writable = true;
  destroyed = false;
  finished = false;
  headersSent = false;
  writableFinished = false;
  writableNeedDrain = false;
  writableLength = 0;
  readonly writableHighWaterMark = HIGH_WATER_MARK;
  readonly #headers = new Map<string, [name: string, value: Value]>();
  #queue: [Uint8Array, Done | undefined][] = [];
  #wake: (() => void) | undefined;

  get writableEnded(): boolean {
    return this.finished;
  }

  setHeader(name: string, value: Value): this {
    this.#checkUnsent('set');
    validateHeaderName(name);
    validateHeaderValue(name, value);
    this.#headers.set(name.toLowerCase(), [name, value]);
    return this;
  }

  setHeaders(headers: Iterable<[string, Value]>): this {
    for (const [name, value] of headers) this.setHeader(name, value);
    return this;
  }

  appendHeader(name: string, value: Value): this {
    const old = this.getHeader(name);
    return this.setHeader(name, old === undefined ? value : [old, value].flat().map(String));
  }

  removeHeader(name: string): void {
    this.#checkUnsent('remove');
    this.#headers.delete(name.toLowerCase());
  }

  getHeader(name: string): Value | undefined {
    return this.#headers.get(name.toLowerCase())?.[1];
  }

  hasHeader(name: string): boolean {
    return this.#headers.has(name.toLowerCase());
  }

  getHeaderNames(): string[] {
    return [...this.#headers.keys()];
  }

  getRawHeaderNames(): string[] {
    return [...this.#headers.values()].map(([name]) => name);
  }

  getHeaders(): Record<string, Value> {
    const entries = [...this.#headers].map(([key, [, value]]) => [key, value]);
    return Object.setPrototypeOf(Object.fromEntries(entries), null);
  }

  flushHeaders(): void {
    this.headersSent = true;
    queueMicrotask(() => this._send());
  }

  write(chunk: unknown, encoding?: BufferEncoding | Done, callback?: Done): boolean {
    const done = typeof encoding === 'function' ? encoding : callback;
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, textual(encoding)) : chunk;
    if (!(bytes instanceof Uint8Array))
      throw invalidType('chunk', 'of type string or an instance of Buffer or Uint8Array');
    if (this.finished || this.destroyed) return this.#refuseWrite(done);
    this.#queue.push([bytes, done]);
    this.writableLength += bytes.length;
    this.#advance();
    this.writableNeedDrain ||= this.writableLength >= HIGH_WATER_MARK;
    return !this.writableNeedDrain;
  }

  end(...args: unknown[]): this {
    const done = args.find((arg) => typeof arg === 'function') as Done | undefined;
    const [chunk, encoding] = args;
    if (chunk && chunk !== done) this.write(chunk, textual(encoding));
    if (done && this.writableFinished) queueMicrotask(done);
    else if (done) this.once('finish', done);
    this.finished = true;
    this.#advance();
    return this;
  }

  cork(): void {}

  uncork(): void {}

  /** Called whenever the request may have become ready to go. */
  protected _send(): void {}

  /** The whole body if it is all here, and otherwise its pieces as they are written. */
  protected _takeBody(): Uint8Array | AsyncIterable<Uint8Array> {
    if (!this.finished) return this.#pieces();
    const [bytes, release] = this.#take();
    queueMicrotask(() => {
      release();
      this.#finish();
    });
    return bytes;
  }

  async *#pieces(): AsyncGenerator<Uint8Array> {
    while (!this.finished || this.#queue.length > 0) {
      if (this.#queue.length === 0) await new Promise<void>((wake) => (this.#wake = wake));
      const [bytes, release] = this.#take();
      yield bytes;
      release();
    }
    this.#finish();
  }

  #take(): [Uint8Array, release: () => void] {
    const taken = this.#queue;
    this.#queue = [];
    const bytes = Buffer.concat(taken.map(([chunk]) => chunk));
    const release = (): void => {
      this.writableLength -= bytes.length;
      for (const [, done] of taken) done?.();
      if (!this.writableNeedDrain || this.writableLength > 0) return;
      this.writableNeedDrain = false;
      if (!this.finished) this.emit('drain');
    };
    return [bytes, release];
  }

  #advance(): void {
    if (!this.headersSent) this.flushHeaders();
    this.#wake?.();
  }

  #finish(): void {
    this.writableFinished = true;
    this.emit('finish');
  }

  #refuseWrite(done: Done | undefined): false {
    const error = this.destroyed
      ? codedError('ERR_STREAM_DESTROYED', 'Cannot call write after a stream was destroyed')
      : codedError('ERR_STREAM_WRITE_AFTER_END', 'write after end');
    queueMicrotask(() => {
      done?.(error);
      if (!this.destroyed) this.emit('error', error);
    });
    return false;
  }

  #checkUnsent(verb: string): void {
    if (!this.headersSent) return;
    const message = `Cannot ${verb} headers after they are sent to the client`;
    throw codedError('ERR_HTTP_HEADERS_SENT', message);
  }
}

function textual(encoding: unknown): BufferEncoding {
  return typeof encoding === 'string' && encoding !== 'buffer'
    ? (encoding as BufferEncoding)
    : 'utf8';
}
