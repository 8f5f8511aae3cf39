import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { actionPlugin, startAction, startHost } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';

const LOOPBACK = { privateNetworks: ['127.0.0.1'] };
const top = `import http from 'node:http'; import https from 'node:https';
  import { once } from 'node:events'; import { gunzipSync } from 'node:zlib';
  import { buffer, text } from 'node:stream/consumers';
  import { Readable } from 'node:stream'; import { pipeline } from 'node:stream/promises';
  const answer = async (request) => (await once(request, 'response'))[0];
  const codeOf = (use) => (async () => use())().catch((error) => error.code);`;

const start = (body: string, network: string[], options: object = {}) =>
  startAction(
    body,
    { policy: LOOPBACK, ...options },
    { top, plugpen: { permissions: { network } } },
  );

/** Each gives the text at `input`, or the code of its error. */
const CLIENTS = {
  http: 'return codeOf(async () => text(await answer(http.get(input))));',
  XMLHttpRequest: `const request = new XMLHttpRequest();
    request.open('GET', input);
    request.send();
    return new Promise((resolve) => {
      request.onload = () => resolve(request.responseText);
      console.warn = (why) => resolve(/fetchMb/.test(why) ? 'QUOTA_EXCEEDED' : /permission|public/.test(why) && 'PERMISSION_DENIED');
    });`,
  EventSource: `const source = new EventSource(input);
    return new Promise((resolve) => (source.onmessage = source.onerror = resolve))
      .then((event) => (source.close(), event.data ?? event.code));`,
  // As a bundle asks for it, so that no package has to be downloaded.
  undici: `const { request } = __plugpen_require('undici@>=5');
    return codeOf(async () => (await request(input)).body.text());`,
};

describe.each(Object.entries(CLIENTS))('%s', (_name, get) => {
  const reached = (_, response) =>
    response.setHeader('content-type', 'text/event-stream').end('data: reached\n\n');

  test('reaches only a host that it names, and loopback only if policy allows', async () => {
    const [server, other] = [await startServer(reached), await startServer(reached)];
    const urls = [server.url, `http://localhost:${server.port}`, `http://0x7f.1:${server.port}`];
    const named = [server.host, `localhost:${server.port}`];
    for (const { go } of [await start(get, named, { policy: {} }), await start(get, ['*'])])
      for (const url of urls) expect(await go(url)).toBe('PERMISSION_DENIED');
    const { go } = await start(get, named);
    expect(await go(other.url)).toBe('PERMISSION_DENIED');
    expect([server.requests, other.requests]).toEqual([[], []]);
    for (const url of urls) expect(await go(url)).toContain('reached');
  });

  test('cannot read a secret in a compressed echo, nor more than fetchMb', async () => {
    const server = await startServer(({ url, headers }, response) =>
      response
        .writeHead(200, { 'content-type': 'text/event-stream', 'content-encoding': 'gzip' })
        .end(gzipSync(`data: ${url === '/' ? headers['x-key'] : 'a'.repeat(2e6)}\n\n`)),
    );
    const options = { secretKey: 'k'.repeat(32), policy: LOOPBACK, limits: { fetchMb: 1 } };
    const { add, admin, host } = await startHost(options);
    const secrets = { key: { host: server.host, header: 'X-Key' } };
    const plugpen = { permissions: { network: [server.host] }, secrets };
    await add(actionPlugin('p', get, { top, plugpen }));
    await admin.setSecret('p', 'key', 'hunter2');
    expect(await host.run('p', 'go', server.url)).toContain('*******');
    expect(await host.run('p', 'go', `${server.url}/large`)).toBe('QUOTA_EXCEEDED');
  });
});

describe('node:http', () => {
  test('adds no headers, follows no redirect, and gives headers and body as they came', async () => {
    const raw = [
      'Location',
      '/b',
      'X-A',
      '1',
      'x-a',
      '2',
      'Set-Cookie',
      'a',
      'Content-Encoding',
      'gzip',
    ];
    const server = await startServer((_, response) =>
      response.writeHead(302, 'Moved Along', raw).end(gzipSync('packed')),
    );
    const { go } = await start(
      `const response = await answer(http.get(input));
      const { statusMessage, headers, rawHeaders } = response;
      return [statusMessage, headers, rawHeaders.slice(0, 10), String(gunzipSync(await buffer(response)))];`,
      [server.host],
    );
    const headers = { 'x-a': '1, 2', 'set-cookie': ['a'] };
    expect(await go(server.url)).toMatchObject(['Moved Along', headers, raw, 'packed']);
    expect(server.requests.map((seen) => Object.keys(seen.headers))).toEqual([
      ['host', 'connection'],
    ]);
  });

  test('streams both ways with back-pressure, and emits events in order', async () => {
    const server = await startServer(async (request, response) =>
      response.end(await text(request)),
    );
    const { go } = await start(
      `const request = http.request(input, { method: 'POST' }), events = [];
      for (const name of ['socket', 'finish', 'response', 'close']) request.on(name, () => events.push(name));
      const [response, closed] = [answer(request), once(request, 'close')];
      const room = request.write(Buffer.alloc(1e5));
      await pipeline(Readable.from(Array(20).fill(Buffer.alloc(1e5))), request);
      const { length } = await buffer(await response);
      await closed;
      return [room, length, events];`,
      [server.host],
      { limits: { cpuMs: 5000 } },
    );
    expect(await go(server.url)).toEqual([false, 21e5, ['socket', 'finish', 'response', 'close']]);
  });

  test("fails with Node's codes, and refuses what it cannot honour", async () => {
    const server = await startServer(({ url, socket }, response) => {
      if (url === '/drop') socket.destroy();
      if (url === '/half') response.write('half', () => socket.destroy());
    });
    const { go } = await start(
      `const slow = http.get(input, { timeout: 1 }).on('timeout', () => slow.abort());
      const secure = input.replace('http', 'https');
      return Promise.all([
        slow, http.get(input + '/drop'), http.get(input + '/half'),
        http.get(input, { signal: AbortSignal.timeout(1) }),
        http.request(input, { method: 'TRACE' }).end(),
        http.get(input, { socketPath: 'none' }), http.get(input, { createConnection() {} }),
        http.get(input, { headers: { host: 'other.example' } }), http.get(input, { path: input }),
        https.get(secure, { rejectUnauthorized: false }),
        https.get(secure, { agent: new https.Agent({ ca: 'pem' }) }),
      ].map((request) => codeOf(async () => text(await answer(request)))));`,
      [server.host],
    );
    expect(await go(server.url)).toEqual([
      ...Array(3).fill('ECONNRESET'),
      'ABORT_ERR',
      'PERMISSION_DENIED',
      ...Array(6).fill('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM'),
    ]);
  });

  test('queues in an agent with maxSockets', async () => {
    const server = await startServer(({ url }, response) => response.end(url));
    const { go } = await start(
      `const agent = new (class extends http.Agent {})({ maxSockets: 1 });
      const all = ['/a', '/b', '/c'].map(async (path) => text(await answer(http.get(input + path, { agent }))));
      return [Object.values(agent.requests).flat().length, await Promise.all(all)];`,
      [server.host],
    );
    expect(await go(server.url)).toEqual([2, ['/a', '/b', '/c']]);
  });
});

test('an EventSource reconnects with the last id, and stops at an answer that is no stream', async () => {
  const server = await startServer(({ headers }, response) => {
    if (headers['last-event-id']) return response.writeHead(204).end();
    response.setHeader('content-type', 'text/event-stream');
    response.end('retry: 1\nid: 7\nevent: sown\ndata: a\ndata: b\n\n');
  });
  const { go } = await start(
    `const source = new EventSource(input), seen = [];
    source.addEventListener('sown', (event) => seen.push([event.data, event.lastEventId]));
    await new Promise((resolve) => (source.onerror = () => seen.push(source.readyState) > 2 && resolve()));
    return seen;`,
    [server.host],
  );
  expect(await go(server.url)).toEqual([['a\nb', '7'], 0, 2]);
  expect(server.requests.map(({ headers }) => headers['last-event-id'])).toEqual([undefined, '7']);
});

test("a ponyfill's classes do not replace the global ones", async () => {
  const body = 'Object.create(globalThis).Request = 1; return typeof Request;';
  expect(await (await start(body, [])).go()).toBe('function');
});

test('axios keeps its adapter, and a form its type', async () => {
  const server = await startServer(({ headers }, response) =>
    response.end(headers['content-type']),
  );
  const { go } = await start(
    `const isXHRAdapterSupported = typeof XMLHttpRequest !== 'undefined', isFetchSupported = typeof fetch;
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const response = await fetch(input, { method: 'POST', headers, body: new FormData() });
    return [isXHRAdapterSupported, isFetchSupported, typeof XMLHttpRequest, await response.text()];`,
    [server.host],
  );
  expect(await go(server.url)).toEqual([
    false,
    'function',
    'function',
    expect.stringMatching(/^multipart/),
  ]);
});
