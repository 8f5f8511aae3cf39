/** Calls and their replies as frames on a socket. Whatever arrives passes a gate first. */
import type { Duplex } from 'node:stream';
import type { Carried } from '../../../sdk/codec/encoded.ts';
import type { Packet } from '../../../sdk/wire/protocol.ts';
import { type Frame, FrameReader, writeFrames } from './frames.ts';
import { release, write } from './large-buffers.ts';
import { ListMap } from './list-map.ts';

/** So that the peer can start on a long burst while this side is still making it. */
const MAX_WAITING = 16;
const SCRATCH_BYTES = 2 ** 16;
const MAX_UNREAD_BYTES = 2 ** 25;

/** All channels write from it, until a socket has to keep it because it cannot take it all. */
let scratch: Buffer | undefined;

/** Each function gives the head to use, or throws to refuse the message. */
export interface Gate {
  maxFrameBytes: number;
  call(method: string, head: unknown): unknown;
  reply(method: string, head: unknown): unknown;
}

export interface ChannelOptions {
  gate: Gate;
  /** Runs the flush, so that the messages of one tick travel together. */
  defer(flush: () => void): unknown;
  /** The peer broke the protocol, or a local method failed. The channel is deaf from then on. */
  onFault(reason: unknown): void;
}

/** Whoever waits for the reply to a call. */
interface Waiter {
  resolve(reply: Packet<unknown>): void;
  reject(reason: Error): void;
}

/** It answers, now or later, by passing `id` to `reply`. */
type Method = (id: number, packet: Packet<never>) => void;

export class Channel {
  readonly #socket: Duplex;
  readonly #options: ChannelOptions;
  readonly #reader: FrameReader;
  readonly #methods = new Map<string, Method>();
  readonly #pending = new ListMap<number, { method: string; waiter: Waiter }>();
  #outbox: Frame<Carried>[] = [];
  #lastId = 0;
  #deaf = false;
  #closedBy: Error | undefined;

  constructor(socket: Duplex, options: ChannelOptions) {
    this.#socket = socket;
    this.#options = options;
    this.#reader = new FrameReader(options.gate.maxFrameBytes, (frame) => this.#receive(frame));
    // Only the host hears this. A runner passes its bytes to `read`, and so never stops reading.
    socket.on('data', (chunk: Buffer) => {
      this.read(chunk);
      release(chunk);
      // A peer that asks and does not read would otherwise fill this process with its answers.
      if (socket.writableLength > MAX_UNREAD_BYTES)
        socket.pause().once('drain', () => socket.resume());
    });
  }

  /** Lets the peer call `name`. */
  serve(name: string, method: Method): void {
    this.#methods.set(name, method);
  }

  call(method: string, packet: Packet<unknown, Carried>, waiter: Waiter): void {
    if (this.#closedBy) return waiter.reject(this.#closedBy);
    this.#pending.add(++this.#lastId, { method, waiter });
    this.#send(this.#lastId, method, packet);
  }

  reply(id: number, packet: Packet<unknown, Carried>): void {
    if (!this.#closedBy) this.#send(id, null, packet);
  }

  /** Takes bytes from the socket. It keeps no hold on `chunk`, which may be filled again. */
  read(chunk: Buffer): void {
    try {
      if (!this.#deaf) this.#reader.push(chunk);
    } catch (reason) {
      this.fault(reason);
    }
  }

  /** Ignores whatever else the peer sends. */
  deafen(): void {
    this.#deaf = true;
  }

  /** Rejects every pending and later call with `reason`. */
  close(reason: Error): void {
    this.#deaf = true;
    this.#closedBy = reason;
    this.#outbox = [];
    for (const id of this.#pending.keys.slice()) this.#pending.take(id)?.waiter.reject(reason);
  }

  readonly flush = (): void => {
    if (this.#outbox.length === 0) return;
    const pieces = writeFrames(this.#outbox, (scratch ??= Buffer.allocUnsafeSlow(SCRATCH_BYTES)));
    this.#outbox = [];
    if (pieces.length > 1) this.#socket.cork();
    for (const piece of pieces) write(this.#socket, piece);
    this.#socket.uncork();
    if (this.#socket.writableLength > 0) scratch = undefined;
  };

  /** Resolves when the peer has taken all that was sent so far, or is gone. */
  drained(): Promise<void> {
    this.flush();
    return new Promise((resolve) => this.#socket.write('', () => resolve()));
  }

  protected fault(reason: unknown): void {
    if (this.#deaf) return;
    this.#deaf = true;
    this.#options.onFault(reason);
  }

  #send(id: number, method: string | null, { head, values }: Packet<unknown, Carried>): void {
    const header = JSON.stringify([id, method, head]);
    const waiting = this.#outbox.push({ header, values });
    if (waiting === 1) this.#options.defer(this.flush);
    else if (waiting === MAX_WAITING) this.flush();
  }

  #receive({ header, values }: Frame): void {
    if (this.#deaf) return;
    const parsed: unknown = JSON.parse(header);
    if (!Array.isArray(parsed) || parsed.length !== 3) throw new TypeError('a malformed header');
    const [id, name, head]: unknown[] = parsed;
    if (typeof id !== 'number') throw new TypeError('a malformed id');
    const { gate } = this.#options;

    if (name === null) {
      const call = this.#pending.get(id);
      if (!call) throw new TypeError('a reply to no call');
      const reply = { head: gate.reply(call.method, head), values };
      this.#pending.take(id);
      return call.waiter.resolve(reply);
    }
    const method = typeof name === 'string' && this.#methods.get(name);
    if (!method) throw new TypeError('an unknown method');
    method(id, { head: gate.call(name, head) as never, values });
  }
}
