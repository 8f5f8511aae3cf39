/** All the bytes, or `undefined` as soon as there are more than `limit`. */
export async function readAtMost(
  source: AsyncIterable<Uint8Array>,
  limit: number,
): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    if (size > limit) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The bytes are counted as they come, whatever length was declared. */
export async function bodyAtMost(request: Request, limit: number): Promise<Buffer | undefined> {
  if (Number(request.headers.get('content-length')) > limit) return undefined;
  // Cancelling the body would drop the connection before the refusal is sent.
  const chunks = request.body?.values({ preventCancel: true });
  return chunks ? readAtMost(chunks, limit) : Buffer.alloc(0);
}
