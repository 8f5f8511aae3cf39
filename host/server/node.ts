import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { Handler } from './handler.ts';

/** What Express and its body parsers add to a request. */
type Incoming = IncomingMessage & { originalUrl?: string; body?: unknown };

/** Adapts a handler for `node:http` and Express. */
export function toNodeListener(
  handler: Handler,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const listener = getRequestListener((request) => handler(request), {
    overrideGlobalObjects: false,
  });
  return (request: Incoming, response) => {
    // Express takes the mount path off `url`.
    request.url = request.originalUrl ?? request.url;
    if (request.readableEnded && request.body !== undefined) {
      // The adapter reads `rawBody` in place of a stream that a body parser has used up.
      Object.assign(request, { rawBody: bytesOf(request) });
    }
    return listener(request, response);
  };
}

function bytesOf({ body, headers }: Incoming): Buffer {
  if (typeof body === 'string' || Buffer.isBuffer(body)) return Buffer.from(body);
  if (!headers['content-type']?.includes('urlencoded')) return Buffer.from(JSON.stringify(body));
  const pairs = Object.entries(Object(body)).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, String(value)]),
  );
  return Buffer.from(new URLSearchParams(pairs).toString());
}
