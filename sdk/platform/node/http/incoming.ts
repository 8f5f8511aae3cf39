import { Readable } from 'node:stream';
import type { ResponseHead } from '../../../capabilities/network.ts';
import type { Socket } from './socket.ts';

/** Of these, Node keeps the first value only. */
const SINGLE =
  /^(?:age|authorization|content-(?:length|type)|etag|expires|from|host|if-(?:un)?modified-since|last-modified|location|max-forwards|proxy-authorization|referer|retry-after|server|user-agent)$/;

export class IncomingMessage extends Readable {
  socket: Socket | undefined;
  connection: Socket | undefined;
  req: { destroy(): unknown } | undefined;
  statusCode: number | null = null;
  statusMessage: string | null = null;
  httpVersion = '1.1';
  httpVersionMajor = 1;
  httpVersionMinor = 1;
  headers: Record<string, string | string[]> = {};
  headersDistinct: Record<string, string[]> = Object.create(null);
  rawHeaders: string[] = [];
  trailers = {};
  rawTrailers: string[] = [];
  url = '';
  method: string | null = null;
  complete = false;
  aborted = false;

  constructor(socket?: Socket) {
    super();
    this.socket = this.connection = socket;
  }

  setTimeout(ms: number, listener?: () => void): this {
    if (listener) this.on('timeout', listener);
    this.socket?.setTimeout(ms);
    return this;
  }

  override _read(): void {}

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.complete) {
      this.aborted = true;
      this.emit('aborted');
    }
    // node-fetch takes a socket that closes before its request for a body that was cut off.
    if (this.complete) this.req?.destroy();
    else this.socket?.destroy(error ?? undefined);
    // As in Node, a response that is cut off throws nothing at code that does not listen.
    done(this.listenerCount('error') > 0 ? error : null);
  }
}

export function responseTo(
  req: IncomingMessage['req'],
  socket: Socket,
  head: ResponseHead,
): IncomingMessage {
  const response = new IncomingMessage(socket);
  const { headers, headersDistinct } = response;
  for (const [name, value] of head.headers)
    (headersDistinct[name.toLowerCase()] ??= []).push(value);
  for (const [name, values] of Object.entries(headersDistinct)) {
    const kept = SINGLE.test(name) ? values.slice(0, 1) : [...values];
    headers[name] = name === 'set-cookie' ? kept : kept.join(name === 'cookie' ? '; ' : ', ');
  }
  return Object.assign(response, {
    req,
    statusCode: head.status,
    statusMessage: head.statusText,
    rawHeaders: head.headers.flat(),
  });
}
