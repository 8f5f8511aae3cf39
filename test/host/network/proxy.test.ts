import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { type AddressInfo, connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { admitsUnresolved } from '../../../host/network/client.ts';
import { isPublic } from '../../../registry/policy/addresses.ts';
import { failure, startAction, startHost } from '../../support/host.ts';
import { trustedIdentity } from '../../support/identity.ts';
import { startServer } from '../../support/server.ts';
import { SOCKET_CODE, startSocketServer } from '../../support/sockets.ts';

const REACH = `if (input.startsWith('ws')) return (await next(new WebSocket(input), 'message')).data;
  return (await fetch(input)).text();`;

/** It takes every name for loopback. */
async function startProxy(refusal?: string, identity?: https.ServerOptions) {
  const requests: IncomingMessage[] = [];
  const server = (identity ? https.createServer(identity) : createServer()).on(
    'connect',
    (request, client) => {
      requests.push(request);
      onTestFinished(() => void client.destroy());
      client.on('error', () => {});
      if (refusal) return client.end(`HTTP/1.1 ${refusal}\r\n\r\n`);
      const target = connect(Number(request.url.split(':').at(-1)), '127.0.0.1');
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(target.on('error', () => client.destroy())).pipe(client);
    },
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  return { url: `${identity ? 'https' : 'http'}://me:pass%40word@127.0.0.1:${port}`, requests };
}

const start = (network: string[], options: object, plugpen = {}) =>
  startAction(REACH, options, {
    top: SOCKET_CODE,
    plugpen: { permissions: { network }, ...plugpen },
  });

test('requests and sockets go through the proxy, which alone sees its credentials', async () => {
  const proxy = await startProxy();
  const web = await startServer((_, response) => response.end('page'));
  const live = await startSocketServer((socket) => socket.send('message'));
  const { go } = await start(['service.test:*'], { proxy: proxy.url });
  const hosts = [web, live].map(({ port }) => `service.test:${port}`);
  expect([await go(`http://${hosts[0]}`), await go(`ws://${hosts[1]}`)]).toEqual([
    'page',
    'message',
  ]);
  expect(proxy.requests.map(({ url, headers }) => [url, headers['proxy-authorization']])).toEqual(
    hosts.map((host) => [host, `Basic ${btoa('me:pass@word')}`]),
  );
  for (const { requests } of [web, live])
    expect(requests[0].headers).not.toHaveProperty('proxy-authorization');
});

test.each(['http', 'https'])(
  'TLS passes an %s proxy, with its secret and its checks',
  async (kind) => {
    const proxy = await startProxy(
      undefined,
      kind === 'https' ? trustedIdentity('IP:127.0.0.1') : undefined,
    );
    const server = https.createServer(
      trustedIdentity('DNS:service.test'),
      ({ headers }, response) => response.end(headers.authorization),
    );
    new WebSocketServer({ server }).on('connection', (socket, { headers }) =>
      socket.send(`${headers.authorization}`),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const { port } = server.address() as AddressInfo;
    const host = `service.test:${port}`;
    const { go, admin } = await start(
      [host, 'other.test:*'],
      { proxy: proxy.url, secretKey: 'k'.repeat(32) },
      { secrets: { token: { host, header: 'Authorization' } } },
    );
    await admin.setSecret('p', 'token', 'hunter2');
    for (const scheme of ['https', 'wss']) {
      expect(await go(`${scheme}://${host}`)).toBe('*******');
      const { message } = await failure(go(`${scheme}://other.test:${port}`));
      expect(message).toContain('ERR_TLS_CERT_ALTNAME_INVALID');
    }
  },
);

test.each(['http', 'ws'])('grants and the rule on addresses still hold for %s', async (scheme) => {
  const proxy = await startProxy('403 No');
  const { go } = await start(['127.0.0.1:*', 'localhost:*'], { proxy: proxy.url });
  const { port } = await startServer((_, response) => response.end());
  for (const host of ['other.test', '127.0.0.1', 'localhost'])
    expect((await failure(go(`${scheme}://${host}:${port}`))).code).toBe('PERMISSION_DENIED');
  expect(proxy.requests).toEqual([]);
});

test.each([
  ['10.0.0.1', false],
  ['[::1]', false],
  ['a.localhost.', false],
  ['93.184.216.34', true],
  ['example.com', true],
])('%s is left to a proxy: %s', (hostname, admitted) => {
  expect(admitsUnresolved({ admits: isPublic, why: '', hint: '' }, hostname, true)).toBe(admitted);
});

test.each(['http', 'ws'])('no secret crosses the proxy over %s', async (scheme) => {
  const proxy = await startProxy();
  const { host } = await startServer((_, response) => response.end());
  const { go, admin } = await start(
    [host],
    { proxy: proxy.url, secretKey: 'k'.repeat(32), policy: { privateNetworks: ['127.0.0.1'] } },
    { secrets: { token: { host, header: 'Authorization' } } },
  );
  await admin.setSecret('p', 'token', 'hunter2');
  expect((await failure(go(`${scheme}://${host}`))).message).toContain('in clear text');
  expect(proxy.requests).toEqual([]);
});

test.each(['https', 'wss'])(
  "of a refusal for %s, only the proxy's status is told",
  async (scheme) => {
    const proxy = await startProxy('407 Wrong: pass@word');
    const { go } = await start(['service.test'], { proxy: proxy.url });
    const { message } = await failure(go(`${scheme}://service.test`));
    expect(message).toMatch(/The proxy refused the connection \(status 407\)\.$/);
    expect(proxy.requests[0].url).toBe('service.test:443');
  },
);

test('the environment names no proxy', async () => {
  const proxy = await startProxy();
  for (const name of ['HTTP_PROXY', 'http_proxy']) vi.stubEnv(name, proxy.url);
  onTestFinished(() => void vi.unstubAllEnvs());
  const server = await startServer((_, response) => response.end('page'));
  const { go } = await start([server.host], { policy: { privateNetworks: ['127.0.0.1'] } });
  expect([await go(server.url), proxy.requests]).toEqual(['page', []]);
});

test('a wrong URL is refused without being quoted', async () => {
  const { code, message } = await failure(startHost({ proxy: 'socks5://me:hunter2@proxy.test' }));
  expect([code, message.includes('hunter2')]).toEqual(['OPTIONS_INVALID', false]);
});
