import { createReadStream } from 'node:fs';
import { decode } from './decode.ts';

export interface FetchLimits {
  timeoutSeconds: number;
  maxFeedMb: number;
}

export interface Download {
  text: string;
  /** Where it came from, after redirects. */
  url?: string;
  /** The headers that ask next time whether it has changed. */
  validators: Record<string, string>;
}

export function isUrl(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

export async function readFeedFile(file: string, limits: FetchLimits): Promise<Download> {
  const stream = createReadStream(file, { signal: deadline(limits) });
  return { text: decode(await collect(stream, limits)), validators: {} };
}

/** Gives `undefined` if the feed has not changed. */
export async function fetchFeed(
  url: string,
  headers: Record<string, string>,
  limits: FetchLimits,
): Promise<Download | undefined> {
  const response = await fetch(url, { headers, signal: deadline(limits) });
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    if (response.status === 304) return undefined;
    throw new Error(`the server answered ${response.status}`);
  }
  const etag = response.headers.get('etag');
  const modified = response.headers.get('last-modified');
  return {
    text: decode(await collect(response.body, limits), response.headers.get('content-type') ?? ''),
    url: response.url,
    validators: {
      ...(etag && { 'if-none-match': etag }),
      ...(modified && { 'if-modified-since': modified }),
    },
  };
}

function deadline({ timeoutSeconds }: FetchLimits): AbortSignal {
  return AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
}

async function collect(stream: AsyncIterable<Uint8Array>, limits: FetchLimits): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limits.maxFeedMb * 2 ** 20) {
      throw new Error(`larger than ${limits.maxFeedMb} MB; raise maxFeedMb to read it`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
