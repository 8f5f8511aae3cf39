/** The frames of the bare mechanism: the body's length, its kind, a chain's number, the body. */
import type { Socket } from 'node:net';

export const [PREPARE, JSON_TEXT, TEXT, BYTES] = [0, 1, 2, 3];
const HEAD = 6;

export function send(socket: Socket, kind: number, chain: number, body: string | Uint8Array) {
  const head = Buffer.allocUnsafe(HEAD);
  head.writeUInt32LE(Buffer.byteLength(body));
  head.set([kind, chain], 4);
  if (!socket.writableCorked) {
    socket.cork();
    process.nextTick(() => socket.uncork());
  }
  socket.write(head);
  socket.write(body);
}

/** Bytes are collected in the buffer that is handed on, and text in one that is used again. */
export function reader(onFrame: (kind: number, chain: number, body: string | Uint8Array) => void) {
  const [head, scratch] = [Buffer.alloc(HEAD), Buffer.alloc(2 ** 22)];
  let [part, filled] = [head, 0];
  return (chunk: Buffer) => {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(part, filled, at);
      at += copied;
      filled += copied;
      if (filled < part.length) return;
      filled = 0;
      if (part === head) {
        const length = head.readUInt32LE();
        part = head[4] === BYTES ? Buffer.allocUnsafeSlow(length) : scratch.subarray(0, length);
      } else {
        onFrame(head[4]!, head[5]!, head[4] === BYTES ? new Uint8Array(part.buffer) : `${part}`);
        part = head;
      }
    }
  };
}
