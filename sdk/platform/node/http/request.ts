import { Buffer } from 'node:buffer';
import { runDetached, running, withStores } from '../../../guest/core.ts';
import { Exchange } from '../../web/exchange.ts';
import { abortError, codedError } from '../common/errors.ts';
import { Agent } from './agent.ts';
import { type Options, readArguments } from './arguments.ts';
import { nodeError, reset } from './failures.ts';
import { plainHop } from './hop.ts';
import { type IncomingMessage, responseTo } from './incoming.ts';
import { OutgoingMessage } from './outgoing.ts';
import { refusal } from './refusals.ts';
import { bracketed, Socket } from './socket.ts';
import { validateHeaderName } from './validation.ts';

export class ClientRequest extends OutgoingMessage {
  agent: Agent;
  method: string;
  path: string;
  host: string;
  protocol: string;
  socket: Socket | null = null;
  connection: Socket | null = null;
  res: IncomingMessage | null = null;
  aborted = false;
  reusedSocket = false;
  timeout: number | undefined;
  readonly #controller = new AbortController();
  /** Listeners see the `AsyncLocalStorage` of the code that made the request. */
  readonly #captured = { ...running };
  #started = false;
  #closed = false;

  constructor(...args: unknown[]) {
    super();
    this.#keepStores(this);
    const [options, callback] = readArguments(args);
    const { _defaultAgent: standard, path, signal, ...rest } = options;
    this.agent = (options.agent || standard || Reflect.construct(Agent, [])) as Agent;
    this.protocol = options.protocol || (standard as Agent | undefined)?.protocol || 'http:';
    this.method = (options.method || 'GET').toUpperCase();
    this.path = path || '/';
    this.host = options.hostname || options.host || 'localhost';
    this.timeout = options.timeout;
    this.#validate();
    const defaultPort = Number(options.defaultPort) || (this.protocol === 'https:' ? 443 : 80);
    const port = Number(options.port) || defaultPort;
    this.#setGivenHeaders(options, port === defaultPort ? '' : `:${port}`);
    if (callback) this.once('response', callback);
    if (signal) this.#follow(signal);
    if (typeof this.agent.addRequest !== 'function') this.destroy(refusal('This agent'));
    else if (isProxy(this.agent)) this.destroy(refusal('A proxy agent'));
    else this.agent.addRequest(this, { ...rest, host: this.host, port });
  }

  onSocket(socket: Socket | undefined, error?: Error | null): void {
    queueMicrotask(() => {
      if (this.destroyed || !(socket instanceof Socket)) {
        socket?.destroy();
        this.destroy(error ?? refusal('An agent with sockets of its own'));
      } else this.#attach(socket);
    });
  }

  setTimeout(ms: number, listener?: () => void): this {
    if (listener) this.once('timeout', listener);
    this.timeout = ms;
    this.socket?.setTimeout(ms);
    return this;
  }

  setNoDelay(): void {}

  setSocketKeepAlive(): void {}

  abort(): void {
    if (!this.aborted) queueMicrotask(() => this.emit('abort'));
    this.aborted = true;
    this.destroy();
  }

  destroy(error?: Error): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    const quiet = this.res !== null || (this.aborted && !this.socket);
    queueMicrotask(() => this.#close(error ?? (quiet ? undefined : reset('socket hang up'))));
    return this;
  }

  protected override _send(): void {
    const { socket } = this;
    if (this.#started || this.destroyed || !this.headersSent || !socket || socket.connecting)
      return;
    this.#started = true;
    this.#exchange(socket).catch((thrown: unknown) => {
      const error = nodeError(thrown, new URL(socket.origin).host);
      if (this.destroyed) return;
      if (!this.res) this.destroy(error);
      else if (Reflect.get(error, 'code') === 'ECONNRESET') this.destroy();
      else this.#close(undefined, error);
    });
  }

  async #exchange(socket: Socket): Promise<void> {
    const { path, method } = this;
    const taken = this._takeBody();
    const body = taken instanceof Uint8Array ? taken : watched(taken, socket);
    const exchange = new Exchange(this.#controller.signal);
    const hop = plainHop({ origin: socket.origin, path, method, headers: this.getHeaders(), body });
    const head = await exchange.start(hop);
    if (this.destroyed) return;
    socket.noteActivity();
    const response = (this.res = responseTo(this, socket, head));
    let wanted = (): void => {};
    response._read = () => wanted();
    this.#keepStores(response);
    runDetached(() => void (this.emit('response', response) || response.resume()));
    for await (const chunk of head.hasBody ? exchange.body() : []) {
      if (this.destroyed) return;
      socket.noteActivity();
      const more = new Promise<void>((resolve) => (wanted = resolve));
      if (!response.push(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length))) await more;
    }
    exchange.end();
    if (this.destroyed) return;
    socket.setTimeout(0);
    response.complete = true;
    response.push(null);
  }

  #attach(socket: Socket): void {
    this.socket = this.connection = socket;
    socket._httpMessage = this;
    socket.on('error', (error) => this.destroy(error)).on('close', () => this.destroy());
    socket.on('timeout', () => {
      this.emit('timeout');
      this.res?.emit('timeout');
    });
    if (this.timeout !== undefined) socket.setTimeout(this.timeout);
    // Clients attach their listeners a few ticks after they have the socket.
    setImmediate(() => {
      socket.announce();
      // The host sends no Expect header, and takes the body at once.
      if (/^100-continue$/i.test(String(this.getHeader('expect')))) this.emit('continue');
      this._send();
    });
    this.emit('socket', socket);
  }

  #close(error: Error | undefined, ofResponse = reset('aborted')): void {
    if (this.#closed) return;
    this.#closed = this.destroyed = true;
    this.#controller.abort();
    this.socket?.destroy();
    try {
      if (error) this.emit('error', error);
    } finally {
      if (this.res && !this.res.complete) this.res.destroy(ofResponse);
      this.emit('close');
    }
  }

  #follow(signal: AbortSignal): void {
    const abort = (): void => void this.destroy(abortError(signal));
    if (signal.aborted) return abort();
    signal.addEventListener('abort', abort);
    this.once('close', () => signal.removeEventListener('abort', abort));
  }

  #validate(): void {
    validateHeaderName(this.method, 'Method');
    if (/[^!-\xff]/.test(this.path)) {
      const message = 'Request path contains unescaped characters';
      throw codedError('ERR_UNESCAPED_CHARACTERS', message, TypeError);
    }
    if (/[/?#@\\]/.test(this.host) || !URL.canParse(`http://${bracketed(this.host)}`))
      this.destroy(codedError('ENOTFOUND', `getaddrinfo ENOTFOUND ${this.host}`));
    // A proxy agent's protocol is a getter that guesses from the stack.
    const expected = 'connect' in this.agent ? this.protocol : this.agent.protocol;
    if (expected && expected !== this.protocol) {
      const message = `Protocol "${this.protocol}" not supported. Expected "${expected}"`;
      throw codedError('ERR_INVALID_PROTOCOL', message, TypeError);
    }
  }

  #setGivenHeaders({ headers, auth }: Options, port: string): void {
    if (Array.isArray(headers)) {
      const flat = (headers as string[]).flat();
      for (let at = 0; at < flat.length; at += 2)
        this.appendHeader(flat[at] as string, flat[at + 1] as string);
    } else this.setHeaders(Object.entries(headers ?? {}) as [string, string][]);
    if (!this.hasHeader('host')) this.setHeader('Host', bracketed(this.host) + port);
    if (auth && !this.hasHeader('authorization'))
      this.setHeader('Authorization', `Basic ${Buffer.from(auth).toString('base64')}`);
  }

  #keepStores(emitter: NodeJS.EventEmitter): void {
    if (this.#captured.stores) emitter.emit = withStores(emitter.emit, this.#captured);
  }
}

function isProxy(agent: Agent): boolean {
  return Boolean(Reflect.get(agent, 'proxy') ?? Reflect.get(agent, 'proxyOptions'));
}

async function* watched(
  pieces: AsyncIterable<Uint8Array>,
  socket: Socket,
): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces) {
    yield piece;
    socket.noteActivity();
  }
}
