/**
 * comlink over a channel. comlink's own messages never come from the wire: a frame can only name a
 * method or answer a pending call, and the link builds the message for it. So a peer cannot ask for
 * a property, a constructor, a longer path or a transfer handler.
 */
import type { Duplex } from 'node:stream';
import { type Endpoint, expose, type Remote, wrap } from 'comlink';
import type { Packet } from '../../../sdk/wire/protocol.ts';
import { Channel, type ChannelOptions } from './channel.ts';

/** A comlink message, as far as the link reads it. */
interface Message {
  id: string;
  type: string;
  path?: string[];
  argumentList?: { value: Packet<unknown> }[];
  value?: Packet<unknown>;
}

type Tell = (data: object) => void;

export class Link<Peer> extends Channel {
  /** Held for the link's life, since comlink releases an endpoint whose proxy is collected. */
  readonly remote: Remote<Peer>;

  constructor(socket: Duplex, local: object, options: ChannelOptions) {
    super(socket, options);
    const exposed = endpoint(({ id, type, value }) => {
      // A thrown error would carry this side's stack, so it is never sent.
      if (type === 'RAW' && value) this.reply(Number(id), value);
      else this.fault(new Error('a method failed', { cause: value }));
    });
    expose(local, exposed);
    for (const name of Object.keys(local)) {
      this.serve(name, (id, value) =>
        exposed.tell({ id, type: 'APPLY', path: [name], argumentList: [{ type: 'RAW', value }] }),
      );
    }
    this.remote = wrap<Peer>(callerEndpoint(new WeakRef(this)));
  }
}

/**
 * comlink keeps this endpoint until its proxies are collected, and the link holds one of those.
 * With a strong reference back, no link would ever go, nor the dead runner that it belongs to.
 */
function callerEndpoint(channel: WeakRef<Channel>): Endpoint {
  const caller = endpoint(({ id, type, path, argumentList }) => {
    const method = path?.[0];
    const packet = argumentList?.[0]?.value;
    if (type !== 'APPLY' || method === undefined || !packet) return;
    channel.deref()?.call(method, packet, {
      resolve: (value) => caller.tell({ id, type: 'RAW', value }),
      reject: (value) =>
        caller.tell({ id, type: 'HANDLER', name: 'throw', value: { isError: false, value } }),
    });
  });
  return caller;
}

/** comlink's messages go to `send`, and `tell` gives it one. */
function endpoint(send: (message: Message) => void): Endpoint & { tell: Tell } {
  let listener: (event: { data: object }) => void;
  return {
    postMessage: send,
    addEventListener: (_type: string, given: unknown) => (listener = given as typeof listener),
    removeEventListener: () => {},
    tell: (data) => listener({ data }),
  };
}
