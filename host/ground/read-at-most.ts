import { joinBytes } from '../../sdk/codec/join-bytes.ts';

/** All the bytes, or `undefined` as soon as there are more than `limit`. */
export async function readAtMost(
  source: AsyncIterable<Uint8Array>,
  limit: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    if (size > limit) return undefined;
    chunks.push(chunk);
  }
  return joinBytes(chunks);
}
