import { expect, test, vi } from 'vitest';
import { actionPlugin, startHost } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';
import { startSocketServer } from '../../support/sockets.ts';

const TOP = `import WebSocket, { createWebSocketStream, WebSocketServer } from 'ws';
  import { once } from 'node:events';`;

/** The plugin carries a `ws` of which nothing may run. */
async function start(body: string, { version = '8.0.0', builds }: any = {}) {
  const { host, add } = await startHost({ policy: { privateNetworks: ['127.0.0.1'] } });
  await add({
    ...actionPlugin('p', body, {
      top: TOP,
      dependencies: { ws: version },
      bundleDependencies: ['ws'],
      plugpen: { builds, permissions: { network: ['127.0.0.1:*'] } },
    }),
    'node_modules/ws/package.json': JSON.stringify({ name: 'ws', version }),
    'node_modules/ws/index.js': 'throw new Error("not replaced");',
  });
  return (input?: unknown): Promise<any> => host.run('p', 'go', input);
}

test.each([undefined, 'node'])('is a client, with builds: %s', async (builds) => {
  const server = await startSocketServer();
  const go = await start(
    `const socket = new WebSocket(input, 'chat', { headers: { 'X-A': 1 }, origin: 'https://a.example' });
    const [[{ statusCode }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
    socket.ping('p');
    const [pong] = await once(socket, 'pong');
    socket.send('a', { fin: false });
    socket.send('b');
    const [text, isBinary] = await once(socket, 'message');
    socket.binaryType = 'arraybuffer';
    socket.send(Buffer.from([1, 2]));
    const { data } = await new Promise((resolve) => (socket.onmessage = resolve));
    socket.close(1001, 'bye');
    const [code, reason] = await once(socket, 'close');
    return [statusCode, socket.protocol, '' + pong, Buffer.isBuffer(text), '' + text, isBinary, data.byteLength, code, '' + reason];`,
    { builds },
  );
  expect(await go(server.url)).toEqual([101, 'chat', 'p', true, 'ab', false, 2, 1001, 'bye']);
  expect(server.requests[0].headers).toMatchObject({ 'x-a': '1', origin: 'https://a.example' });
});

test('gives text as a string before version 8', async () => {
  const server = await startSocketServer((socket) => socket.send('hi'));
  const go = await start('return once(new WebSocket(input), "message");', { version: '7.5.0' });
  expect(await go(server.url)).toEqual(['hi']);
});

test('shows an unexpected response, or fails with its status', async () => {
  const server = await startServer((_, response) => response.writeHead(401).end('who?'));
  const go = await start(
    `const [request, response] = await once(new WebSocket(input), 'unexpected-response');
    const body = (await response.toArray()).join('');
    request.destroy();
    return [response.statusCode, body, (await once(new WebSocket(input), 'error'))[0].message];`,
  );
  expect(await go(server.url)).toEqual([401, 'who?', 'Unexpected server response: 401']);
});

test('follows a redirect if asked, without its credentials', async () => {
  const target = await startSocketServer();
  const first = await startServer((_, response) =>
    response.writeHead(302, { location: target.url }).end(),
  );
  const go = await start(
    'await once(new WebSocket(input, { followRedirects: true, auth: "a:b" }), "open");',
  );
  await go(first.url);
  const sent = [first, target].map(({ requests }) => requests[0].headers.authorization);
  expect(sent).toEqual(['Basic YTpi', undefined]);
});

test('is a stream, which holds the server back while nobody reads', async () => {
  const server = await startSocketServer((socket) =>
    socket.on('message', () => {
      for (let n = 0; n < 32; n++) socket.send(Buffer.alloc(2 ** 20));
      socket.close();
    }),
  );
  const go = await start(
    `if (input) {
      globalThis.stream = createWebSocketStream(new WebSocket(input));
      stream.write('go');
      await once(stream, 'readable');
      return new Promise((resolve) => setTimeout(resolve, 300));
    }
    let size = 0;
    for await (const chunk of stream) size += chunk.length;
    return size;`,
  );
  await go(server.url);
  expect(server.sockets[0].bufferedAmount).toBeGreaterThan(8 * 2 ** 20);
  expect(await go()).toBe(32 * 2 ** 20);
});

test('drops a socket whose unread messages unpack to too much', async () => {
  const server = await startSocketServer(
    (socket, request) =>
      socket.on('message', () => {
        request.socket.cork();
        for (let n = 0; n < 20; n++) socket.send(Buffer.alloc(2 ** 20));
        const flush = setInterval(() => {
          if (socket.bufferedAmount > 2 ** 19) return;
          clearInterval(flush);
          request.socket.uncork();
        }, 10);
      }),
    { perMessageDeflate: true },
  );
  const go = await start(
    `if (!input) return socket.resume(), (await once(socket, 'error'))[0].message;
    await once((globalThis.socket = new WebSocket(input)), 'open');
    socket.pause();
    socket.send('go');`,
  );
  await go(server.url);
  await vi.waitFor(() => expect(server.sockets[0].readyState).toBe(3), { timeout: 20_000 });
  expect(await go()).toBe('More than 12 MB are unread.');
});

test('has no server', async () => {
  const go = await start('try { new WebSocketServer({}); } catch ({ code }) { return code; }');
  expect(await go()).toBe('PERMISSION_DENIED');
});
