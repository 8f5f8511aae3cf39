import type { SocketHead } from '../../capabilities/network.ts';
import { PlugpenError } from '../../guest/core.ts';
import { type Frame, REASON_BYTES } from '../../wire/sockets.ts';
import { Blob, contentOf } from './blob.ts';
import { CloseEvent, defineHandler, ErrorEvent, Event, EventTarget, fire } from './events.ts';
import { MessageEvent } from './events.ts';
import { ABNORMAL, areProtocols, Channel, STATES } from './socket-channel.ts';
import { CLOSED, CLOSING, CONNECTING, OPEN } from './socket-channel.ts';
import { bytesOf, defineConstants, defineInterfaces, isBufferSource, isObject } from './webidl.ts';

type Protocols = string | Iterable<string>;
/** Node's own addition to the standard. */
type Init = { protocols?: Protocols; headers?: ConstructorParameters<typeof Headers>[0] };

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export class WebSocket extends EventTarget {
  readonly #url: URL;
  readonly #channel: Channel;
  #state = CONNECTING;
  #headers = new Map<string, string>();
  #binaryType = 'blob';

  constructor(url: unknown, given?: Protocols | Init | null) {
    super();
    this.#url = parseUrl(`${url}`);
    const init = (
      isObject(given) && !(Symbol.iterator in given) ? given : { protocols: given }
    ) as Init;
    const named = init.protocols ?? [];
    const protocols = isObject(named) ? Array.from(named, String) : [`${named}`];
    if (!areProtocols(protocols))
      throw new DOMException('Invalid Sec-WebSocket-Protocol value', 'SyntaxError');
    const headers = init.headers ? Object.fromEntries(new Headers(init.headers)) : {};
    this.#channel = new Channel(
      { url: this.#url, protocols, headers, compress: true, autoPong: true },
      {
        head: (head) => this.#onHead(head),
        frame: (frame) => this.#onFrame(frame),
        close: (code, reason, error) => this.#onClose(code, reason, error),
      },
    );
  }

  get url(): string {
    return this.#url.href;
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
    return this.#headers.get('sec-websocket-extensions') ?? '';
  }

  get binaryType(): string {
    return this.#binaryType;
  }

  set binaryType(type: string) {
    if (type === 'blob' || type === 'arraybuffer') this.#binaryType = type;
  }

  send(data: unknown): void {
    if (this.#state === CONNECTING)
      throw new DOMException('Sent before connected.', 'InvalidStateError');
    if (this.#state !== OPEN) return;
    if (isBufferSource(data) || data instanceof Blob) {
      const bytes = data instanceof Blob ? contentOf(data) : bytesOf(data);
      this.#channel.send({ type: 'binary', data: new Uint8Array(bytes), fin: true });
    } else this.#channel.send({ type: 'text', data: encoder.encode(`${data}`), fin: true });
  }

  close(given?: number, reason = ''): void {
    const code = given === undefined ? undefined : Math.round(Number(given));
    if (code !== undefined && code !== 1000 && !(code >= 3000 && code <= 4999))
      throw new DOMException('invalid code', 'InvalidAccessError');
    const bytes = encoder.encode(`${reason}`);
    if (bytes.length > REASON_BYTES)
      throw new DOMException(`The reason is longer than ${REASON_BYTES} bytes.`, 'SyntaxError');
    if (this.#state >= CLOSING) return;
    if (this.#state === OPEN) this.#channel.close(code ?? (reason ? 1000 : undefined), bytes);
    else this.#channel.end(new Error('The socket was closed before it was connected.'));
    this.#state = CLOSING;
  }

  #onHead({ status, headers, refusal }: SocketHead): void {
    if (refusal) {
      const message = `Unexpected server response: ${status}`;
      return this.#channel.end(new PlugpenError('NETWORK_FAILED', message));
    }
    this.#headers = new Map(headers);
    this.#state = OPEN;
    fire(this, new Event('open'));
  }

  #onFrame({ type, data }: Frame): void {
    if (this.#state !== OPEN || type === 'ping' || type === 'pong') return;
    const value = type === 'text' ? decoder.decode(data) : this.#binary(data);
    fire(this, new MessageEvent('message', { data: value, origin: this.#url.origin }));
  }

  #binary(data: Uint8Array): Blob | ArrayBuffer {
    return this.#binaryType === 'blob' ? new Blob([data]) : new Uint8Array(data).buffer;
  }

  #onClose(code: number, reason: Uint8Array, cause?: Error): void {
    this.#state = CLOSED;
    const wasClean = code !== ABNORMAL;
    if (cause || !wasClean) {
      const error = cause ?? new PlugpenError('NETWORK_FAILED', 'The connection was lost.');
      fire(this, new ErrorEvent('error', { error, message: error.message }));
    }
    fire(this, new CloseEvent('close', { code, reason: decoder.decode(reason), wasClean }));
  }
}

for (const type of ['open', 'message', 'error', 'close']) defineHandler(WebSocket, type);
defineInterfaces({ WebSocket });
defineConstants(
  WebSocket,
  STATES.map((name, state) => [name, state]),
);

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(new URL(text).href.replace(/^http/, 'ws')) : undefined;
  if (url && /^wss?:$/.test(url.protocol) && !url.href.includes('#')) return url;
  throw new DOMException('Expected a ws: or wss: URL without a fragment.', 'SyntaxError');
}
