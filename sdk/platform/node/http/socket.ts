import { Duplex } from 'node:stream';
import type { Options } from './arguments.ts';
import { checkConnection, refusal } from './refusals.ts';

/** Stands for the host's connection during one request. It has events and a timeout, but no bytes. */
export class Socket extends Duplex {
  readonly origin: string;
  readonly remotePort: number;
  readonly encrypted: true | undefined;
  readonly authorized: true | undefined;
  connecting = true;
  timeout: number | undefined;
  _httpMessage: unknown;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(options: Options, secure: boolean) {
    super();
    checkConnection(options, secure);
    this.remotePort = Number(options.port);
    this.origin = `${secure ? 'https' : 'http'}://${bracketed(options.host)}:${options.port}`;
    this.encrypted = this.authorized = secure || undefined;
    if (options.timeout) this.setTimeout(options.timeout);
  }

  /** Clients wait for these before they write, and the host connects only once they have. */
  announce(): void {
    if (this.destroyed) return;
    this.emit('lookup', null, undefined, undefined, new URL(this.origin).hostname);
    this.connecting = false;
    this.emit('connect');
    this.emit('ready');
    if (this.encrypted) this.emit('secureConnect');
  }

  setTimeout(ms: number, listener?: () => void): this {
    this.timeout = ms;
    if (listener) this[ms === 0 ? 'off' : 'once']('timeout', listener);
    this.noteActivity();
    return this;
  }

  noteActivity(): void {
    clearTimeout(this.#timer);
    if (this.timeout && !this.destroyed)
      this.#timer = setTimeout(() => this.emit('timeout'), this.timeout);
  }

  setKeepAlive(): this {
    return this;
  }

  setNoDelay(): this {
    return this;
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }

  address(): object {
    return {};
  }

  override _read(): void {}

  override _write(_chunk: unknown, _encoding: string, done: (error: Error) => void): void {
    done(refusal('Writing to a socket'));
  }

  override _final(done: () => void): void {
    done();
    this.destroy();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.#timer);
    done(error);
  }
}

export function bracketed(host: string | null | undefined): string {
  return host?.includes(':') && !host.startsWith('[') ? `[${host}]` : String(host);
}
