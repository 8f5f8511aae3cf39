/** Where debuggers find a plugin: the HTTP routes and the WebSocket of `node --inspect`. */
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pathToFileURL } from 'node:url';
import { WebSocketServer } from 'ws';
import { version } from '../../../registry/own-files.ts';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import { MB } from '../../../sdk/limits.ts';
import type { Client, Relay } from './relay.ts';

const LOOPBACK = '127.0.0.1';
const OWN_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i;
const MAX_COMMAND_MB = 16;

export interface Endpoint {
  port: number;
  webSocketUrl: string;
  devToolsUrl: string;
  close(): void;
}

export async function listen(
  relay: Relay,
  wantedPort: number,
  plugin: { name: string; dir: string },
): Promise<Endpoint> {
  const server = createServer();
  await once(server.listen(wantedPort, LOOPBACK), 'listening').catch((cause: unknown) => {
    const message = `Could not listen for a debugger: ${messageOf(cause)}`;
    const hint = 'Name another port, as in --inspect=9230. 0 picks a free one.';
    throw new PlugpenError('ARGUMENT_INVALID', message, { hint, cause });
  });
  const { port } = server.address() as AddressInfo;
  const id = randomUUID();
  const address = `${LOOPBACK}:${port}/${id}`;
  const webSocketUrl = `ws://${address}`;
  const devToolsUrl = `devtools://devtools/bundled/js_app.html?v8only=true&ws=${address}`;
  const target = {
    id,
    type: 'node',
    title: plugin.name,
    description: 'Plugpen plugin',
    url: pathToFileURL(plugin.dir).href,
    devtoolsFrontendUrl: devToolsUrl,
    webSocketDebuggerUrl: webSocketUrl,
  };
  const routes = new Map<string | undefined, object>([
    ['/json', [target]],
    ['/json/list', [target]],
    ['/json/version', { Browser: `Plugpen/${version}`, 'Protocol-Version': '1.1' }],
  ]);

  server.on('request', (request, response) => {
    if (!isFromDebugger(request)) return void response.writeHead(403).end();
    const body = routes.get(request.url?.split('?')[0]);
    response.writeHead(body ? 200 : 404, { 'content-type': 'application/json; charset=UTF-8' });
    response.end(JSON.stringify(body));
  });
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_COMMAND_MB * MB,
    verifyClient: ({ req }, done) => done(isFromDebugger(req) && req.url === `/${id}`, 403),
  });
  server.on('upgrade', (request, stream, head) =>
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const client: Client = { send: (text) => socket.send(text), close: () => socket.terminate() };
      relay.connect(client);
      socket.on('message', (data) => relay.command(client, String(data)));
      for (const end of ['close', 'error']) socket.on(end, () => relay.disconnect(client));
    }),
  );

  const close = (): void => {
    for (const socket of sockets.clients) socket.terminate();
    server.close().closeAllConnections();
  };
  return { port, webSocketUrl, devToolsUrl, close };
}

/** A web page gives itself away by its origin or, after DNS rebinding, by the host that it names. */
function isFromDebugger({ headers: { host = '', origin } }: IncomingMessage): boolean {
  return OWN_HOST.test(host) && (origin === undefined || origin === 'devtools://devtools');
}
