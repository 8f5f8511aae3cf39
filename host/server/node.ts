import type { IncomingMessage, ServerResponse } from 'node:http';
import { ReadableStream } from 'node:stream/web';
import { getRequestListener } from '@hono/node-server';
import type { Handler } from './handler.ts';
import { bodyOf } from './node-body.ts';

const BODILESS = ['GET', 'HEAD', 'TRACE'];

/**
 * Adapts a handler for `node:http` and the frameworks on it. Where one has read the body and keeps
 * it off Node's request, pass it to the listener as `body`, parsed or as bytes.
 *
 * @example
 * ```ts
 * import { createServer } from 'node:http';
 * import { createHandler, toNodeListener } from 'plugpen/server';
 *
 * const handler = createHandler(host);
 * createServer(toNodeListener(handler)).listen(7584, '127.0.0.1');
 * ```
 */
export function toNodeListener(
  handler: Handler,
): (request: IncomingMessage, response: ServerResponse, body?: unknown) => Promise<void> {
  return (incoming: IncomingMessage & { originalUrl?: string }, response, third) => {
    // Express takes the mount path off `url`, and passes `next` as the third argument.
    incoming.url = incoming.originalUrl ?? incoming.url;
    const given = typeof third === 'function' ? undefined : third;
    const answer: Handler = (request) => {
      const { url, method, headers, signal } = request;
      if (BODILESS.includes(method)) return handler(request);
      const body = ReadableStream.from(bodyOf(incoming, request, given)) as BodyInit;
      const init = { method, headers: [...headers], signal, body, duplex: 'half' as const };
      return handler(new Request(url, init));
    };
    return getRequestListener(answer, { overrideGlobalObjects: false })(incoming, response);
  };
}
