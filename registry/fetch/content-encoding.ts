import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import { PlugpenError } from '../../sdk/errors.ts';
import { printable } from '../formats/text.ts';

const MAX_LAYERS = 2;
const OPTIONS = { chunkSize: 128 * 1024 };

/** A reply's body as it was sent. */
export interface Body {
  bytes: Buffer;
  /** Its `Content-Encoding`, or an empty string. */
  encoding: string;
}

/** Undoes the encoding. `onBytes` sees each chunk's size before it is kept, and throws to stop. */
export async function decodeBody(
  body: Body,
  subject: string,
  onBytes: (added: number, total: number) => void,
): Promise<Buffer> {
  const layers = body.encoding.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (layers.length > MAX_LAYERS) throw undecodable(body, subject);
  let { bytes } = body;
  for (const layer of layers.toReversed()) {
    const decoder = decoderFor(layer, bytes);
    // As in npm, a label that names no compression, such as `identity` or `utf-8`, is ignored.
    if (!decoder) continue;
    const chunks: Buffer[] = [];
    let total = 0;
    try {
      for await (const chunk of decoder.end(bytes) as AsyncIterable<Buffer>) {
        onBytes(chunk.length, (total += chunk.length));
        chunks.push(chunk);
      }
    } catch (error) {
      throw error instanceof PlugpenError ? error : undecodable(body, subject);
    }
    bytes = Buffer.concat(chunks);
  }
  return bytes;
}

function decoderFor(layer: string, [first = 0]: Buffer): Transform | undefined {
  if (layer === 'gzip' || layer === 'x-gzip') return zlib.createGunzip(OPTIONS);
  if (layer === 'br') return zlib.createBrotliDecompress(OPTIONS);
  if (layer !== 'deflate' && layer !== 'x-deflate') return undefined;
  // Some servers leave out zlib's header.
  return (first & 0x0f) === 8 ? zlib.createInflate(OPTIONS) : zlib.createInflateRaw(OPTIONS);
}

function undecodable({ encoding }: Body, subject: string): PlugpenError {
  const message = `The reply for ${subject} does not fit its Content-Encoding, "${printable(encoding)}"`;
  return new PlugpenError('REGISTRY_FAILED', message, {
    hint: 'Check the compression settings of the registry, and of any proxy before it.',
  });
}
