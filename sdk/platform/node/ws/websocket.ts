import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import type { SocketHead } from '../../../capabilities/network.ts';
import { runDetached } from '../../../guest/core.ts';
import { CONTROL_BYTES, REASON_BYTES, type Frame, isCloseCode } from '../../../wire/sockets.ts';
import { Blob, contentOf } from '../../web/blob.ts';
import { Channel, type Offer, STATES } from '../../web/socket-channel.ts';
import { CLOSED, CLOSING, CONNECTING, OPEN } from '../../web/socket-channel.ts';
import { bytesOf, isBufferSource } from '../../web/webidl.ts';
import { offerOf, type Options, redirected, responseOf } from './handshake.ts';

type Done = (error?: Error | null) => void;

const BINARY_TYPES: Record<string, (data: Buffer) => unknown> = {
  nodebuffer: (data) => data,
  arraybuffer: (data) => new Uint8Array(data).buffer,
  fragments: (data) => [data],
  blob: (data) => new Blob([data]),
};

/** The client of the `ws` package. */
export class WebSocket extends EventEmitter {
  static textAsString = false;
  readonly #options: Options;
  #offer: Offer;
  #channel: Channel;
  #state = CONNECTING;
  #headers = new Map<string, string>();
  #binaryType = 'nodebuffer';
  #paused = false;
  #redirects = 0;
  #handshakeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(address: unknown, protocols?: unknown, options?: Options) {
    super();
    const shifted = typeof protocols === 'object' && protocols && !Array.isArray(protocols);
    this.#options = (shifted ? protocols : options) ?? {};
    const offered = shifted || (!protocols && WebSocket.textAsString) ? [] : [protocols ?? []];
    this.#offer = offerOf(address, offered.flat(), this.#options);
    this.#channel = this.#connect();
    const { handshakeTimeout } = this.#options;
    const late = (): void => this.#fail(new Error('Opening handshake has timed out'));
    if (handshakeTimeout) this.#handshakeTimer = setTimeout(late, handshakeTimeout);
  }

  get url(): string {
    return this.#offer.url.href;
  }

  get readyState(): number {
    return this.#state;
  }

  get bufferedAmount(): number {
    return this.#channel.bufferedAmount;
  }

  get protocol(): string {
    return this.#headers.get('sec-websocket-protocol') ?? '';
  }

  get extensions(): string {
    return this.#headers.get('sec-websocket-extensions')?.split(';')[0] ?? '';
  }

  get isPaused(): boolean {
    return this.#paused;
  }

  get binaryType(): string {
    return this.#binaryType;
  }

  set binaryType(type: string) {
    if (Object.hasOwn(BINARY_TYPES, type)) this.#binaryType = type;
  }

  send(data: unknown, given?: { binary?: boolean; fin?: boolean } | Done, done?: Done): void {
    const { binary = typeof data !== 'string' && typeof data !== 'number', fin = true } =
      typeof given === 'function' ? {} : (given ?? {});
    const frame = { type: binary ? 'binary' : 'text', data: copyOf(data), fin } as const;
    this.#send(frame, typeof given === 'function' ? given : done);
  }

  ping(...args: unknown[]): void {
    this.#control('ping', args);
  }

  pong(...args: unknown[]): void {
    this.#control('pong', args);
  }

  pause(): void {
    this.#setPaused(true);
  }

  resume(): void {
    this.#setPaused(false);
  }

  close(code?: number, reason?: unknown): void {
    if (this.#state === CONNECTING) return this.terminate();
    if (this.#state !== OPEN) return;
    if (code !== undefined && !isCloseCode(code))
      throw new TypeError('First argument must be a valid error code number');
    const bytes = copyOf(reason);
    if (bytes.length > REASON_BYTES)
      throw new RangeError(`The message must not be greater than ${REASON_BYTES} bytes`);
    this.#state = CLOSING;
    this.#channel.close(code, bytes);
  }

  terminate(): void {
    const message = 'WebSocket was closed before the connection was established';
    this.#fail(this.#state === CONNECTING ? new Error(message) : undefined);
  }

  #connect(): Channel {
    return new Channel(this.#offer, {
      head: (head) => (head.refusal ? this.#onRefusal(head) : this.#onUpgrade(head)),
      frame: (frame) => this.#onFrame(frame),
      close: (code, reason, error) => {
        clearTimeout(this.#handshakeTimer);
        this.#state = CLOSING;
        if (error) runDetached(() => this.emit('error', error));
        this.#state = CLOSED;
        const text = Buffer.from(reason);
        this.emit('close', code, WebSocket.textAsString ? text.toString() : text);
      },
    });
  }

  #onUpgrade(head: SocketHead): void {
    clearTimeout(this.#handshakeTimer);
    this.emit('upgrade', responseOf(head));
    if (this.#state !== CONNECTING) return;
    this.#headers = new Map(head.headers);
    this.#state = OPEN;
    this.emit('open');
  }

  #onRefusal(head: SocketHead): void {
    const { followRedirects, maxRedirects = 10 } = this.#options;
    const location = new Map(head.headers).get('location');
    if (followRedirects && location && head.status >= 300 && head.status < 400) {
      try {
        if (++this.#redirects > maxRedirects) throw new Error('Maximum redirects exceeded');
        this.#offer = redirected(this.#offer, location);
      } catch (error) {
        return this.#fail(error as Error);
      }
      this.#channel.discard();
      this.#channel = this.#connect();
    } else if (this.listenerCount('unexpected-response') > 0) {
      clearTimeout(this.#handshakeTimer);
      const end = (error?: Error): void => this.#fail(error);
      const request = Object.assign(new EventEmitter(), { abort: end, destroy: end });
      this.emit('unexpected-response', request, responseOf(head));
    } else this.#fail(new Error(`Unexpected server response: ${head.status}`));
  }

  #onFrame({ type, data: bytes }: Frame): void {
    const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const { maxPayload } = this.#options;
    if (type === 'ping' || type === 'pong') this.emit(type, data);
    else if (maxPayload && data.length > maxPayload) {
      const code = 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
      this.close(1009);
      this.#fail(Object.assign(new RangeError('Max payload size exceeded'), { code }));
    } else {
      const value = type === 'text' ? data : BINARY_TYPES[this.#binaryType]?.(data);
      if (!WebSocket.textAsString) this.emit('message', value, type === 'binary');
      else this.emit('message', type === 'text' ? data.toString() : value);
    }
  }

  /** The arguments are data, a mask and a callback, each optional. */
  #control(type: 'ping' | 'pong', args: unknown[]): void {
    const data = copyOf(typeof args[0] === 'function' ? undefined : args[0]);
    if (data.length > CONTROL_BYTES)
      throw new RangeError(`The data size must not be greater than ${CONTROL_BYTES} bytes`);
    this.#send({ type, data }, args.find((arg) => typeof arg === 'function') as Done | undefined);
  }

  #send(frame: Parameters<Channel['send']>[0], done: Done | undefined): void {
    const state = this.#state;
    if (state === OPEN) return this.#channel.send(frame, done);
    const error = new Error(`WebSocket is not open: readyState ${state} (${STATES[state]})`);
    if (state === CONNECTING) throw error;
    if (done) queueMicrotask(() => done(error));
  }

  #setPaused(paused: boolean): void {
    if (this.#state === CONNECTING || this.#state === CLOSED) return;
    this.#paused = paused;
    this.#channel.pause(paused);
  }

  #fail(error: Error | undefined): void {
    if (this.#state === CLOSED) return;
    this.#state = CLOSING;
    this.#channel.end(error);
  }
}

/** The caller may reuse its buffer while the frame waits. */
function copyOf(data: unknown): Uint8Array<ArrayBuffer> {
  if (isBufferSource(data)) return new Uint8Array(bytesOf(data));
  if (data instanceof Blob) return new Uint8Array(contentOf(data));
  return new Uint8Array(
    Buffer.from((typeof data === 'number' ? `${data}` : (data ?? '')) as string),
  );
}
