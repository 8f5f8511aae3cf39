/**
 * Frees large buffers as soon as they have served, on Node 22 and later. Left to the collector, they
 * would cost the process a full collection for every few dozen large values.
 */
import type { Writable } from 'node:stream';

const LARGE_BYTES = 2 ** 14;

/** A socket reads from these until its write ends, and would send whatever took their place. */
const writing = new WeakMap<ArrayBufferLike, { writes: number; released: boolean }>();

/** Whoever calls this must be the only one to hold the bytes, but for `write`. */
export function release(bytes: Uint8Array | undefined): void {
  if (!bytes || !isLarge(bytes)) return;
  const held = writing.get(bytes.buffer);
  if (held) held.released = true;
  else (bytes.buffer as { transfer?(length: number): unknown }).transfer?.(0);
}

export function write(socket: Writable, piece: Uint8Array | string): void {
  if (typeof piece === 'string' || !isLarge(piece)) return void socket.write(piece);
  const held = writing.get(piece.buffer) ?? { writes: 0, released: false };
  held.writes++;
  writing.set(piece.buffer, held);
  socket.write(piece, () => {
    if (--held.writes > 0) return;
    writing.delete(piece.buffer);
    if (held.released) release(piece);
  });
}

/** One that is only a part of its buffer is left alone. */
function isLarge(bytes: Uint8Array): boolean {
  return bytes.length >= LARGE_BYTES && bytes.length === bytes.buffer.byteLength;
}
