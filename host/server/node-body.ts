import type { IncomingMessage } from 'node:http';
import { LostBodyError } from '../ground/request-body.ts';
import { bytesOfParsed } from './parsed-body.ts';

/** What body parsers add to a request. Express 4's sets `_body` when it reads one. */
type Parsed = IncomingMessage & { body?: unknown; rawBody?: unknown; _body?: unknown };

/**
 * The body from the stream if nothing has read that, or else from what a parser made of it. The
 * choice waits for the first read, since a listener of the application's may take data until then.
 */
export async function* bodyOf(
  incoming: Parsed,
  request: Request,
  given: unknown,
): AsyncGenerator<Uint8Array> {
  const { readableDidRead, readableEnded, headers } = incoming;
  const isRead = readableDidRead || (readableEnded && Number(headers['content-length']) > 0);
  if (isRead) yield recover(incoming, given);
  else if (request.body) yield* request.body.values({ preventCancel: true });
}

function recover(incoming: Parsed, given: unknown): Uint8Array {
  const { readableEnded, rawBody, body, headers, _body: mark } = incoming;
  const parsed = Buffer.isBuffer(rawBody) ? rawBody : given === undefined ? body : given;
  if (!readableEnded) throw new LostBodyError('but only in part', 'wait until it is parsed');
  if (parsed === undefined) {
    throw new LostBodyError(
      'and was not passed on',
      'pass the parsed body as the third argument: listener(request, response, body)',
    );
  }
  const bytes = bytesOfParsed(parsed, headers, mark === true && parsed === body);
  if (bytes) return bytes;
  throw new LostBodyError(
    'and cannot be rebuilt from what the parser made of it',
    'pass its bytes as the third argument: listener(request, response, buffer)',
  );
}
