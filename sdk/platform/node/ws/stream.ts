import type { Duplex, DuplexOptions } from 'node:stream';
import { CLOSED, CONNECTING } from '../../web/socket-channel.ts';
import type { WebSocket } from './websocket.ts';

export function createWebSocketStream(socket: WebSocket, options?: DuplexOptions): Duplex {
  const streams = require('node:stream') as typeof import('node:stream');
  const whenOpen = (run: () => void): void =>
    socket.readyState === CONNECTING ? void socket.once('open', run) : run();
  const whenClosed = (run: () => void): void =>
    socket.readyState === CLOSED ? run() : void socket.once('close', run);
  const duplex: Duplex = new streams.Duplex({
    ...options,
    objectMode: false,
    writableObjectMode: false,
    read: () => socket.resume(),
    write: (chunk: unknown, _, done) => whenOpen(() => socket.send(chunk, done)),
    final: (done) =>
      whenOpen(() => {
        whenClosed(() => done());
        socket.close();
      }),
    destroy(error, done) {
      whenClosed(() => done(error));
      socket.terminate();
    },
  });
  socket.on('message', (data: unknown, isBinary?: boolean) => {
    const asText = isBinary === false && duplex.readableObjectMode;
    if (!duplex.push(asText ? `${data}` : data)) socket.pause();
  });
  socket.on('error', (error: Error) => duplex.destroy(error));
  socket.once('close', () => {
    if (duplex.destroyed) return;
    // A reader that has had everything is not kept waiting for the writing half.
    duplex.once('end', () => duplex.writableEnded || duplex.end());
    duplex.push(null);
  });
  return duplex;
}
