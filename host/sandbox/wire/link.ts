/**
 * comlink over a socket, behind a gate. comlink's own messages never come from the wire: a frame
 * can only name a method or answer a pending call, and the link builds the message for it. So a
 * peer cannot ask for a property, a constructor, a longer path or a transfer handler.
 */
import type { Duplex } from 'node:stream';
import { type Endpoint, expose, type Remote, wrap } from 'comlink';
import type { Packet } from '../../../sdk/wire/protocol.ts';
import { type Frame, FrameReader, writeFrames } from './frames.ts';

/** So that the peer can start on a long burst while this side is still making it. */
const MAX_WAITING = 16;

/** Each function gives the head to use, or throws to refuse the message. */
export interface Gate {
  maxFrameBytes: number;
  call(method: string, head: unknown): unknown;
  reply(method: string, head: unknown): unknown;
}

export interface LinkOptions {
  gate: Gate;
  /** Runs the flush, so that the messages of one tick travel together. */
  defer(flush: () => void): unknown;
  /** The peer broke the protocol, or a local method failed. The link is deaf from then on. */
  onFault(reason: unknown): void;
}

/** A comlink message, as far as the link reads it. */
interface Message {
  id: string;
  type: string;
  path?: string[];
  argumentList?: { value: Packet<unknown> }[];
  value?: Packet<unknown>;
}

type Listener = (event: { data: object }) => void;

export class Link<Peer> {
  /** Held for the link's life, since comlink releases an endpoint whose proxy is collected. */
  readonly remote: Remote<Peer>;
  readonly #socket: Duplex;
  readonly #options: LinkOptions;
  readonly #methods: Set<string>;
  readonly #pending = new Map<number, { comlinkId: string; method: string }>();
  #toExposed: Listener = () => {};
  #toCaller: Listener = () => {};
  #outbox: Frame[] = [];
  #lastId = 0;
  #deaf = false;
  #closedBy: Error | undefined;

  constructor(socket: Duplex, local: object, options: LinkOptions) {
    this.#socket = socket;
    this.#options = options;
    this.#methods = new Set(Object.keys(local));
    expose(
      local,
      endpoint(
        (reply) => this.#sendReply(reply),
        (to) => (this.#toExposed = to),
      ),
    );
    this.remote = wrap<Peer>(Link.#callerEndpoint(new WeakRef(this)));

    const reader = new FrameReader(options.gate.maxFrameBytes, (frame) => this.#receive(frame));
    socket.on('data', (chunk: Buffer) => {
      try {
        if (!this.#deaf) reader.push(chunk);
      } catch (reason) {
        this.#fault(reason);
      }
    });
  }

  /**
   * comlink keeps this endpoint until its proxies are collected, and the link holds one of those.
   * With a strong reference back, no link would ever go, nor the dead runner that it belongs to.
   */
  static #callerEndpoint(weak: WeakRef<Link<unknown>>): Endpoint {
    return endpoint(
      (call) => {
        const link = weak.deref();
        if (link) link.#sendCall(call);
      },
      (to) => {
        const link = weak.deref();
        if (link) link.#toCaller = to;
      },
    );
  }

  /** Ignores whatever else the peer sends. */
  deafen(): void {
    this.#deaf = true;
  }

  /** Rejects every pending and later call with `reason`, which comlink would never do. */
  close(reason: Error): void {
    this.#deaf = true;
    this.#closedBy = reason;
    this.#outbox = [];
    for (const { comlinkId } of this.#pending.values()) this.#reject(comlinkId, reason);
    this.#pending.clear();
  }

  readonly flush = (): void => {
    if (this.#outbox.length === 0) return;
    const frames = this.#outbox;
    this.#outbox = [];
    this.#socket.cork();
    for (const piece of writeFrames(frames)) this.#socket.write(piece);
    this.#socket.uncork();
  };

  /** Resolves when the peer has taken all that was sent so far, or is gone. */
  drained(): Promise<void> {
    this.flush();
    return new Promise((resolve) => this.#socket.write('', () => resolve()));
  }

  #sendCall({ id: comlinkId, type, path, argumentList }: Message): void {
    const method = path?.[0];
    const packet = argumentList?.[0]?.value;
    if (type !== 'APPLY' || method === undefined || !packet) return;
    if (this.#closedBy) return this.#reject(comlinkId, this.#closedBy);
    this.#pending.set(++this.#lastId, { comlinkId, method });
    this.#send(this.#lastId, method, packet);
  }

  #sendReply({ id, type, value }: Message): void {
    // A thrown error would carry this side's stack, so it is never sent.
    if (type !== 'RAW' || !value) this.#fault(new Error('a method failed', { cause: value }));
    else if (!this.#closedBy) this.#send(Number(id), null, value);
  }

  #send(id: number, method: string | null, { head, values }: Packet<unknown>): void {
    const header = JSON.stringify([id, method, head]);
    const waiting = this.#outbox.push({ header, values });
    if (waiting === 1) this.#options.defer(this.flush);
    else if (waiting === MAX_WAITING) this.flush();
  }

  #receive({ header, values }: Frame): void {
    if (this.#deaf) return;
    const parsed: unknown = JSON.parse(header);
    if (!Array.isArray(parsed) || parsed.length !== 3) throw new TypeError('a malformed header');
    const [id, method, head]: unknown[] = parsed;
    if (typeof id !== 'number') throw new TypeError('a malformed id');
    const { gate } = this.#options;

    if (method === null) {
      const call = this.#pending.get(id);
      if (!call) throw new TypeError('a reply to no call');
      const value = { head: gate.reply(call.method, head), values };
      this.#pending.delete(id);
      this.#toCaller({ data: { id: call.comlinkId, type: 'RAW', value } });
    } else if (typeof method === 'string' && this.#methods.has(method)) {
      const argument = { type: 'RAW', value: { head: gate.call(method, head), values } };
      this.#toExposed({ data: { id, type: 'APPLY', path: [method], argumentList: [argument] } });
    } else {
      throw new TypeError('an unknown method');
    }
  }

  #reject(id: string, reason: Error): void {
    const value = { isError: false, value: reason };
    this.#toCaller({ data: { id, type: 'HANDLER', name: 'throw', value } });
  }

  #fault(reason: unknown): void {
    if (this.#deaf) return;
    this.#deaf = true;
    this.#options.onFault(reason);
  }
}

function endpoint(send: (message: Message) => void, listen: (to: Listener) => void): Endpoint {
  return {
    postMessage: send,
    addEventListener: (_type: string, listener: unknown) => listen(listener as Listener),
    removeEventListener: () => {},
  };
}
