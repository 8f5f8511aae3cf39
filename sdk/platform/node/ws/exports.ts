import { PlugpenError } from '../../../guest/core.ts';
import { denialHints } from '../../../wire/denials.ts';
import { STATES } from '../../web/socket-channel.ts';
import { defineConstants } from '../../web/webidl.ts';
import { addEventTarget } from './event-target.ts';
import { createWebSocketStream } from './stream.ts';
import { WebSocket } from './websocket.ts';

/** Completes the class as the package's export. Each unit that calls this has its own class. */
export function exportsFor(version: 7 | 8): typeof WebSocket {
  WebSocket.textAsString = version < 8;
  addEventTarget(WebSocket);
  defineConstants(
    WebSocket,
    STATES.map((name, state) => [name, state]),
  );
  const WebSocketServer = unavailable('WebSocketServer', denialHints.listen);
  const hint = 'The host reads and writes the frames.';
  return Object.assign(WebSocket, {
    WebSocket,
    createWebSocketStream,
    WebSocketServer,
    Server: WebSocketServer,
    Receiver: unavailable('Receiver', hint),
    Sender: unavailable('Sender', hint),
  });
}

function unavailable(name: string, hint: string): () => never {
  return function (): never {
    const message = `A plugin cannot use ${name} of ws. ${hint}`;
    throw new PlugpenError('PERMISSION_DENIED', message, { hint });
  };
}
