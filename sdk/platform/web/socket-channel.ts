/** A WebSocket that the host holds. The global `WebSocket` and the `ws` package are built on it. */
import type { Given } from '../../capabilities/index.ts';
import type { SocketHead } from '../../capabilities/network.ts';
import { PlugpenError, request, runDetached, session, timers } from '../../guest/core.ts';
import { MB } from '../../limits.ts';
import { BATCH_BYTES, BATCH_FRAMES, LISTEN } from '../../wire/sockets.ts';
import type { Closing, Frame, SocketEvent } from '../../wire/sockets.ts';

export const STATES = ['CONNECTING', 'OPEN', 'CLOSING', 'CLOSED'];
export const [CONNECTING, OPEN, CLOSING, CLOSED] = [0, 1, 2, 3];
/** The close code of a connection that ended without a close frame. */
export const ABNORMAL = 1006;
const CLOSE_TIMEOUT_MS = 30_000;
const TOKEN = /^[!#$%&'*+\-.^`|~\w]+$/;

type Outgoing = Given<'socket.send'>['frames'][number];

export interface Offer {
  url: URL;
  protocols: string[];
  headers: Record<string, string>;
  compress: boolean;
  autoPong: boolean;
}

export interface ChannelListener {
  /** The server's answer. After a refusal, the listener must `end` the channel. */
  head(head: SocketHead): void;
  frame(frame: Frame): void;
  /** Comes once, and never during a call of the channel's methods. */
  close(code: number, reason: Uint8Array, error?: Error): void;
}

interface Queued {
  frame: Outgoing;
  done?: ((error?: Error) => void) | undefined;
}

const channels = new Map<number, Channel>();
let lastId = 0;
let listening = false;

export class Channel {
  /** The bytes of messages that are not yet written to the network. */
  bufferedAmount = 0;
  opened = false;
  readonly #id = ++lastId;
  readonly #listener: ChannelListener;
  readonly #inbox: (Frame | Closing)[] = [];
  readonly #outbox: Queued[] = [];
  #sending: Queued[] = [];
  #paused = false;
  #delivering = false;
  #closeTimer: unknown;

  constructor(offer: Offer, listener: ChannelListener) {
    this.#listener = listener;
    channels.set(this.#id, this);
    this.#open(offer).catch((error: Error) => this.end(error));
  }

  /** `done` hears when the frame is written, or why it never will be. */
  send(frame: Outgoing, done?: Queued['done']): void {
    const { valueMb } = session.setup.limits;
    this.#outbox.push({ frame, done });
    this.bufferedAmount += sizeOf(frame);
    if (frame.data.length <= valueMb * MB) return this.#flush();
    const message = `A message is larger than ${valueMb} MB (limits.valueMb).`;
    this.end(new PlugpenError('QUOTA_EXCEEDED', message));
  }

  /** Starts the closing handshake, after what was sent before. */
  close(code: number | undefined, reason: Uint8Array): void {
    this.send({ type: 'close', code, data: new Uint8Array(reason) });
    this.#closeTimer = timers.setTimeout(() => this.end(), CLOSE_TIMEOUT_MS);
  }

  pause(paused: boolean): void {
    if (paused === this.#paused) return;
    this.#paused = paused;
    request(0, 'socket.pause', { id: this.#id, paused }).catch(() => {});
    void this.#deliver();
  }

  /** Drops the connection. */
  end(error?: Error, code = ABNORMAL, reason: Uint8Array = new Uint8Array()): void {
    if (!this.discard()) return;
    const unsent = [...this.#sending.splice(0), ...this.#outbox.splice(0)];
    queueMicrotask(() => {
      const why = error ?? new Error('The socket was closed while data was being sent');
      for (const { done } of unsent) runDetached(() => done?.(why));
      this.#listener.close(code, reason, error);
    });
  }

  /** Like `end`, but the listener hears nothing. It says whether the channel was still there. */
  discard(): boolean {
    if (!channels.delete(this.#id)) return false;
    timers.clearTimeout(this.#closeTimer as number);
    this.#inbox.length = 0;
    request(0, 'socket.end', { id: this.#id }).catch(() => {});
    return true;
  }

  async receive(event: SocketEvent): Promise<void> {
    if (event.type !== 'sent') {
      this.#inbox.push(event);
      return this.#deliver();
    }
    const sent = this.#sending.splice(0);
    for (const { frame } of sent) this.bufferedAmount -= sizeOf(frame);
    this.#flush();
    for (const { done } of sent) if (done) runDetached(done);
  }

  async #open({ url, protocols, headers, ...options }: Offer): Promise<void> {
    const all = { ...basicCredentials(url), ...headers };
    if (protocols.length > 0) all['sec-websocket-protocol'] = protocols.join(',');
    const head = await request(0, 'socket.open', {
      id: this.#id,
      url: `${url.protocol.replace('ws', 'http')}//${url.host}${url.pathname}${url.search}`,
      headers: Object.entries(all),
      ...options,
    });
    if (!channels.has(this.#id)) return;
    runDetached(() => this.#listener.head(head));
    if (head.refusal) return;
    await settle();
    this.opened = true;
    void this.#deliver();
    void listen();
  }

  async #deliver(): Promise<void> {
    if (this.#delivering) return;
    this.#delivering = true;
    await undefined;
    while (this.opened && !this.#paused) {
      const event = this.#inbox.shift();
      if (!event) break;
      if (event.type === 'close') {
        const { failure, code, data } = event;
        this.end(failure && new PlugpenError(failure.code, failure.message), code, data);
      } else runDetached(() => this.#listener.frame(event));
      await settle();
    }
    this.#delivering = false;
  }

  #flush(): void {
    if (this.#sending.length > 0 || !channels.has(this.#id)) return;
    const { valueMb } = session.setup.limits;
    let room = Math.min(BATCH_BYTES, valueMb * MB);
    const next = this.#outbox.slice(0, BATCH_FRAMES);
    const over = next.findIndex(({ frame }) => (room -= frame.data.length) < 0);
    this.#sending = this.#outbox.splice(0, over < 0 ? next.length : Math.max(over, 1));
    if (this.#sending.length === 0) return;
    const frames = this.#sending.map(({ frame }) => frame);
    request(0, 'socket.send', { id: this.#id, frames }).catch((error: Error) => this.end(error));
  }
}

export function areProtocols(protocols: unknown[]): protocols is string[] {
  const valid = protocols.every((name) => typeof name === 'string' && TOKEN.test(name));
  return valid && new Set(protocols).size === protocols.length;
}

/** It asks for more only once the last events are handled, which is what holds a server back. */
async function listen(): Promise<void> {
  if (listening) return;
  listening = true;
  try {
    while ([...channels.values()].some((channel) => channel.opened)) {
      for (const [id, event] of await request(0, LISTEN, {}))
        await channels.get(id)?.receive(event);
    }
  } catch (error) {
    for (const channel of channels.values()) channel.end(error as Error);
  } finally {
    listening = false;
  }
}

/** Lets code that awaited one event add its listener for the next, as between two tasks. */
async function settle(): Promise<void> {
  for (let hops = 0; hops < 16; hops++) await undefined;
}

function sizeOf({ type, data }: Outgoing): number {
  return type === 'close' ? 0 : data.length;
}

function basicCredentials({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const pair = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return { authorization: `Basic ${btoa(pair)}` };
}
