import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { type ServerOptions, type WebSocket, WebSocketServer } from 'ws';

const echo = (socket: WebSocket) =>
  socket.on('message', (data, binary) => socket.send(data, { binary }));

/** A WebSocket server on loopback that stops with the test. By default it echoes. */
export async function startSocketServer(
  listener: (socket: WebSocket, request: IncomingMessage) => unknown = echo,
  options: ServerOptions = {},
) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  const sockets: WebSocket[] = [];
  const requests: IncomingMessage[] = [];
  server.on('connection', (socket, request) => {
    sockets.push(socket.on('error', () => {}));
    requests.push(request);
    listener(socket, request);
  });
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.terminate();
    server.close();
  });
  const { port } = server.address() as AddressInfo;
  return { port, host: `127.0.0.1:${port}`, url: `ws://127.0.0.1:${port}`, sockets, requests };
}

/** A plugin's code: `next` waits for an event, and `connect` for an open socket. */
export const SOCKET_CODE = `
  const next = (socket, type) => new Promise((resolve, reject) => {
    socket.addEventListener(type, resolve, { once: true });
    socket.addEventListener('error', (event) => reject(event.error), { once: true });
  });
  const connect = async (...args) => {
    const socket = new WebSocket(...args);
    await next(socket, 'open');
    return socket;
  };`;
