/** A request as `node:http` makes it: no header is added, and the response is left as it came. */
import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Reply } from './reply.ts';

/** As for `fetch`: the first opens a tunnel, and the others echo a request's secrets. */
const REFUSED_METHOD = /^(?:CONNECT|TRACE|TRACK)$/i;
const WITHOUT_BODY = [204, 205, 304];
const READ_AHEAD_BYTES = 65_536;

export interface PlainInit {
  plain: true;
  method: string;
  headers: [string, string][];
  body: Uint8Array | ReadableStream<Uint8Array> | undefined;
  signal: AbortSignal;
}

export function isPlain(init: object): init is PlainInit {
  return 'plain' in init && init.plain === true;
}

export function sendPlain(url: URL, init: PlainInit, dispatcher: Dispatcher): Promise<Reply> {
  const { method, headers, body, signal } = init;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    if (REFUSED_METHOD.test(method))
      throw new PlugpenError('PERMISSION_DENIED', `A plugin cannot send a ${method} request.`);
    let download: ReadableStreamDefaultController<Uint8Array> | undefined;
    let abort = (): void => {};
    signal.addEventListener('abort', () => abort());
    const request = {
      origin: url.origin,
      path: url.pathname + url.search,
      method: method as Dispatcher.HttpMethod,
      headers: headers.flat(),
      body: body instanceof ReadableStream ? Readable.from(body) : body,
    };
    dispatcher.dispatch(request, {
      onConnect(cancel) {
        abort = cancel;
        if (signal.aborted) abort();
      },
      onHeaders(status, raw, resume, statusText) {
        if (status < 200) return true;
        const stream = new ReadableStream<Uint8Array>(
          {
            start: (controller) => void (download = controller),
            pull: () => resume(),
            cancel() {
              download = undefined;
              abort();
            },
          },
          { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.length },
        );
        const empty = method === 'HEAD' || WITHOUT_BODY.includes(status);
        const received = empty ? null : stream;
        resolve({ status, statusText, headers: pairsOf(raw), body: received, encoded: true });
        return true;
      },
      onData(chunk) {
        // A copy, since the chunk is a view of a buffer that holds other bytes too.
        if (chunk.length > 0) download?.enqueue(new Uint8Array(chunk));
        return (download?.desiredSize ?? 0) > 0;
      },
      onComplete: () => download?.close(),
      onError(error) {
        download?.error(error);
        reject(error);
      },
    });
  });
}

function pairsOf(raw: Buffer[]): [string, string][] {
  const text = (at: number): string => raw[at]?.toString('latin1') ?? '';
  return Array.from({ length: raw.length / 2 }, (_, at) => [text(2 * at), text(2 * at + 1)]);
}
