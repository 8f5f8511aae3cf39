import { pipeline, Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { PlugpenError } from '../../sdk/errors.ts';

/** What undici's responses, Node's own and those to plain requests have in common. */
export interface Reply extends Pick<Response, 'status' | 'statusText'> {
  headers: Iterable<[string, string]>;
  body: { getReader(): unknown } | null;
  /** The body still has its Content-Encoding. */
  encoded?: true;
}

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

export function isUnencoded(contentEncoding = ''): boolean {
  return /^(?:identity)?$/i.test(contentEncoding);
}

/** The reply with a body that can be searched for secrets, and with headers that are true of it. */
export function decoded(reply: Reply): Reply {
  if (!(reply.body instanceof ReadableStream)) return reply;
  const headers = [...reply.headers];
  const coding = headers
    .filter(([name]) => /^content-encoding$/i.test(name))
    .map(([, value]) => value.trim().toLowerCase())
    .join();
  if (isUnencoded(coding)) return reply;
  // `fetch` has undone a stack of encodings if it knows them all, and otherwise none of them.
  if (!reply.encoded && coding.split(',').every((one) => DECODERS.has(one.trim()))) return reply;
  const decoder = DECODERS.get(coding);
  if (!decoder) {
    const message = 'The response to a request with a secret must be plain, gzip, deflate or br.';
    throw new PlugpenError('NETWORK_FAILED', message);
  }
  // A failure reaches the reader through the last stream.
  const output = pipeline(Readable.from(reply.body), decoder(), () => {});
  return {
    status: reply.status,
    statusText: reply.statusText,
    headers: headers.filter(([name]) => !/^content-(?:encoding|length)$/i.test(name)),
    body: Readable.toWeb(output, { strategy: { highWaterMark: 1 } }),
  };
}
