import { Buffer } from 'node:buffer';
import { toBuffer } from './common/bytes.ts';

type Chunks = AsyncIterable<unknown>;

export default {
  buffer,
  text,
  json: async (stream: Chunks): Promise<unknown> => JSON.parse(await text(stream)),
  bytes: async (stream: Chunks): Promise<Uint8Array> => new Uint8Array(await buffer(stream)),
  arrayBuffer: async (stream: Chunks): Promise<ArrayBufferLike> => (await buffer(stream)).buffer,
  blob: async (stream: Chunks): Promise<Blob> => new Blob([await buffer(stream)]),
};

async function buffer(stream: Chunks): Promise<Buffer<ArrayBuffer>> {
  const chunks: Buffer[] = [];
  for await (const chunk of stream) chunks.push(toBuffer('chunk', chunk));
  return Buffer.concat(chunks);
}

async function text(stream: Chunks): Promise<string> {
  return new TextDecoder().decode(await buffer(stream));
}
