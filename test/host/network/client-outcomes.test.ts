import { once } from 'node:events';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { startAction } from '../../support/host.ts';
import { trustedIdentity } from '../../support/identity.ts';
import { startServer } from '../../support/server.ts';

const top = `import http from 'node:http'; import https from 'node:https';
  import { once } from 'node:events'; import { Writable } from 'node:stream';
  import { text } from 'node:stream/consumers';
  const undici = __plugpen_require('undici@>=5');
  const codeOf = (work) => work.catch((error) => error.code);`;

async function run(body: string, url: string): Promise<unknown> {
  const plugpen = { permissions: { network: [new URL(url).host] } };
  const policy = { privateNetworks: ['127.0.0.1'] };
  return (await startAction(body, { policy }, { top, plugpen })).go(url);
}

async function startSecure(certified: string) {
  const server = https.createServer(trustedIdentity(certified), async (request, response) =>
    response.end(`${request.method} ${await text(request)}`),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { server, url: `https://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

test.each([
  ['IP:127.0.0.1', 'POST sown'],
  ['DNS:other.test', 'ERR_TLS_CERT_ALTNAME_INVALID'],
])('node:https with a certificate for %s gives %s', async (certified, outcome) => {
  const body = `const request = https.request(input, { method: 'POST' }).end('sown');
    return codeOf(once(request, 'response').then(([response]) => text(response)));`;
  expect(await run(body, (await startSecure(certified)).url)).toBe(outcome);
});

test('a port that was closed is ECONNREFUSED', async () => {
  const { server, url } = await startSecure('IP:127.0.0.1');
  await once(server.close(), 'close');
  const body = `const plain = input.replace('https', 'http');
    return Promise.all([once(https.get(input), 'response'), once(http.get(plain), 'response'), undici.request(plain)].map(codeOf));`;
  expect(await run(body, url)).toEqual(Array(3).fill('ECONNREFUSED'));
});

const WATCHED = `const request = new XMLHttpRequest(), events = [];
  for (const name of ['load', 'error', 'abort', 'timeout', 'loadend'])
    request.addEventListener(name, () => events.push(name));
  request.open('GET', input);
  const ended = once(request, 'loadend').then(() => [events, request.readyState, request.status]);`;

test('an XMLHttpRequest that is aborted halfway drops its connection', async () => {
  let closed: Promise<unknown> | undefined;
  const server = await startServer((_, response) => {
    closed = once(response, 'close');
    response.write('half');
  });
  const body = `${WATCHED} request.onprogress = () => request.abort(); request.send(); return ended;`;
  expect(await run(body, server.url)).toEqual([['abort', 'loadend'], 0, 0]);
  await closed;
});

test('an XMLHttpRequest that gets no answer times out', async () => {
  const server = await startServer(() => {});
  const body = `${WATCHED} request.timeout = 1; request.send(); return ended;`;
  expect(await run(body, server.url)).toEqual([['timeout', 'loadend'], 4, 0]);
});

test("undici's Agent, Pool and stream send requests, and keep their settings", async () => {
  const server = await startServer(async (request, response) => {
    if (request.url !== '/never')
      response.end(`${request.method} ${request.url} ${await text(request)}`);
  });
  const body = `const { Agent, Pool, request, stream } = undici, pool = new Pool(input), seen = [];
    seen.push(await (await request(input + '/a', { dispatcher: new Agent(), query: { b: 1 } })).body.text());
    seen.push(await (await pool.request({ path: '/b', method: 'POST', body: 'sown' })).body.text());
    await stream(input + '/c', { opaque: seen }, ({ statusCode, opaque }) =>
      new Writable({ write: (chunk, _, done) => (opaque.push(statusCode + ' ' + chunk), done()) }));
    seen.push(await codeOf(request(input + '/never', { dispatcher: new Agent({ headersTimeout: 1 }) })));
    await pool.close();
    return [...seen, await codeOf(pool.request({ path: '/', method: 'GET' }))];`;
  expect(await run(body, server.url)).toEqual([
    'GET /a?b=1 ',
    'POST /b sown',
    '200 GET /c ',
    'UND_ERR_HEADERS_TIMEOUT',
    'UND_ERR_CLOSED',
  ]);
});
