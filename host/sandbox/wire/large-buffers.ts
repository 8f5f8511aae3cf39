/**
 * Frees or reuses large buffers as soon as they have served. Left to the collector, they would cost
 * the process a full collection for every few dozen large values.
 */
import type { Writable } from 'node:stream';
import { joinBytes } from '../../../sdk/codec/join-bytes.ts';

const LARGE_BYTES = 2 ** 14;

/** A socket reads from these until its write ends, and would send whatever took their place. */
const writing = new WeakMap<ArrayBufferLike, { writes: number; released: boolean }>();
const snapshots = new WeakSet<ArrayBufferLike>();
let spare: WeakRef<ArrayBuffer> | undefined;

/** A copy that may be only the start of its buffer, so it is fit for a socket and nothing else. */
export function snapshot(chunks: Uint8Array[]): Uint8Array {
  return joinBytes(chunks, (length) => {
    if (length < LARGE_BYTES) return new Uint8Array(length);
    let buffer = spare?.deref();
    spare = undefined;
    if (!buffer || buffer.byteLength < length) snapshots.add((buffer = new ArrayBuffer(length)));
    return new Uint8Array(buffer, 0, length);
  });
}

/** Whoever calls this must be the only one to hold the bytes, but for `write`. */
export function release(bytes: Uint8Array | undefined): void {
  if (!bytes || bytes.length < LARGE_BYTES) return;
  // Node 20 has no `transfer`, and leaves the buffer to the collector.
  const buffer = bytes.buffer as ArrayBuffer & { transfer?(length: number): unknown };
  const held = writing.get(buffer);
  if (held) held.released = true;
  else if (snapshots.has(buffer)) spare = new WeakRef(buffer);
  else if (bytes.length === buffer.byteLength) buffer.transfer?.(0);
}

export function write(socket: Writable, piece: Uint8Array | string): void {
  if (typeof piece === 'string' || piece.length < LARGE_BYTES) return void socket.write(piece);
  const held = writing.get(piece.buffer) ?? { writes: 0, released: false };
  held.writes++;
  writing.set(piece.buffer, held);
  socket.write(piece, () => {
    if (--held.writes > 0) return;
    writing.delete(piece.buffer);
    if (held.released) release(piece);
  });
}
