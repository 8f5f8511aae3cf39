import { buffer, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import {
  actionPlugin,
  approve,
  failure,
  filesHolding,
  startAction,
  startHost,
} from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';
import { startServer } from '../../support/server.ts';

const WAIT = { timeout: 20_000 };
const LOOPBACK = { privateNetworks: ['127.0.0.1'] };
const GET = 'return fetch(input).then((response) => response.text(), (error) => error.code);';

const start = (body: string, network: string[], options: any = {}, fields = {}) =>
  startAction(
    body,
    { ...options, policy: { ...LOOPBACK, ...options.policy } },
    { plugpen: { permissions: { network } }, ...fields },
  );

async function echo(request, response) {
  const { searchParams } = new URL(request.url, 'http://x');
  const body = await text(request);
  if (searchParams.has('to'))
    return response
      .writeHead(Number(searchParams.get('status') ?? 302), { location: searchParams.get('to') })
      .end();
  response.setHeader('content-type', 'application/json').setHeader('set-cookie', ['a=1', 'b=2']);
  response.end(JSON.stringify({ method: request.method, body, headers: request.headers }));
}

test('sends a request and gives the response', async () => {
  const server = await startServer(echo);
  const { go } = await start(
    `const response = await fetch(input + '/a#b', { method: 'PUT', body: 'é', headers: { 'X-A': '1', host: 'evil.example' } });
    return [response.status, response.url, response.headers.getSetCookie(), await response.json(), await (await fetch('data:;base64,aGk=')).text()];`,
    [server.host],
  );
  expect(await go(server.url)).toMatchObject([
    200,
    `${server.url}/a`,
    ['a=1', 'b=2'],
    { method: 'PUT', body: 'é', headers: { 'x-a': '1', host: server.host, 'content-length': '2' } },
    'hi',
  ]);
});

test('reaches only the named hosts, also by redirect', async () => {
  const [named, other] = [await startServer(echo), await startServer(echo)];
  const { go } = await start(GET, [named.host]);
  for (const url of [other.url, `${named.url}/?to=${other.url}`])
    expect(await go(url)).toBe('PERMISSION_DENIED');
  for (const url of ['file:///etc/passwd', `${named.url}/?to=file:///etc/passwd`])
    expect(await go(url)).toBe('NETWORK_FAILED');
  expect(other.requests).toEqual([]);
});

// The address rules refuse loopback under the same code, so only the message shows which check did.
test('refuses a host that is not named for want of its grant', async () => {
  const [named, other] = [await startServer(echo), await startServer(echo)];
  const { go } = await start('await fetch(input);', [named.host]);
  expect((await failure(go(other.url))).message).toContain(
    `lacks the permission network:${other.host}`,
  );
});

test('reaches loopback, by address or by name, only if policy allows it and the plugin names it', async () => {
  const server = await startServer((_, response) => response.end('reached'));
  const urls = [server.url, `http://localhost:${server.port}`, `http://0x7f.1:${server.port}`];
  const named = [server.host, `localhost:${server.port}`];
  for (const { go } of [
    await start(GET, named, { policy: { privateNetworks: [] } }),
    await start(GET, ['*']),
  ]) {
    for (const url of urls) expect(await go(url)).toBe('PERMISSION_DENIED');
  }
  expect(server.requests).toEqual([]);
  const { go } = await start(GET, named);
  for (const url of urls) expect(await go(url)).toBe('reached');
});

test('follows redirects as a browser does', async () => {
  const [one, two] = [await startServer(echo), await startServer(echo)];
  const loop = await startServer((_, response) => response.writeHead(302, { location: '/' }).end());
  const { go } = await start(
    `const response = await fetch(input[0], { method: 'POST', body: 'b', headers: { authorization: 'a' }, redirect: input[1] });
    if (!response.ok) return response.status;
    const { method, body, headers } = await response.json();
    return [response.redirected, method, body, headers.authorization];`,
    [one.host, two.host, loop.host],
  );
  expect(await go([`${one.url}/?to=/`])).toEqual([true, 'GET', '', 'a']);
  expect(await go([`${one.url}/?status=307&to=${two.url}`])).toEqual([
    true,
    'POST',
    'b',
    undefined,
  ]);
  expect(await go([`${one.url}/?to=/`, 'manual'])).toBe(302);
  expect(await failure(go([loop.url]))).toMatchObject({
    code: 'NETWORK_FAILED',
    message: expect.stringContaining('too many redirects'),
  });
});

test('streams large bodies both ways', async () => {
  const server = await startServer(async (request, response) =>
    response.end(await buffer(request)),
  );
  const { go } = await start(
    `const bytes = new Uint8Array(6e6).fill(7);
    const lengths = [];
    for (const body of [bytes, new Blob([bytes]).stream()]) {
      let length = 0;
      for await (const chunk of (await fetch(input, { method: 'POST', body, duplex: 'half' })).body) length += chunk.length;
      lengths.push(length);
    }
    return lengths;`,
    [server.host],
    { limits: { cpuMs: 5000 } },
  );
  expect(await go(server.url)).toEqual([6e6, 6e6]);
  expect(server.requests.map(({ headers }) => headers['content-length'])).toEqual([
    '6000000',
    undefined,
  ]);
});

test('holds back a server that the plugin does not read, and hangs up on abort or stop', async () => {
  const seen = { written: 0, closed: 0 };
  const server = await startServer((_, response) => {
    const write = () => {
      do seen.written += 65_536;
      while (response.write(Buffer.alloc(65_536)));
    };
    response.on('drain', write).on('close', () => seen.closed++);
    write();
  });
  const { go, admin } = await start(
    `if (!input) { stop.abort(); return kept.text().catch((error) => error.name); }
    globalThis.stop = new AbortController();
    globalThis.kept = await fetch(input, { signal: stop.signal });`,
    [server.host],
    { limits: { fetchMb: 1000 } },
  );
  await go(server.url);
  for (let before = -1; before !== seen.written; await sleep(300)) before = seen.written;
  expect(seen.written).toBeLessThan(50e6);
  expect(await go()).toBe('AbortError');
  await vi.waitUntil(() => seen.closed === 1, WAIT);
  await go(server.url);
  await admin.disable('p');
  await vi.waitUntil(() => seen.closed === 2, WAIT);
});

test('caps size after decompression, time, and requests at once', async () => {
  const open = { now: 0, most: 0 };
  const server = await startServer(async (request, response) => {
    if (request.url === '/bomb')
      return response.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(3e6)));
    if (request.url === '/slow') return response.write('a');
    open.most = Math.max(open.most, ++open.now);
    await sleep(10);
    open.now--;
    response.end('unread');
  });
  const { go } = await start(
    `const outcome = (path, init) => fetch(input + path, init).then((response) => response.text()).catch((error) => error.code);
    const statuses = await Promise.all(Array.from({ length: 12 }, async () => (await fetch(input)).status));
    return [new Set(statuses), await outcome('/bomb'), await outcome('/slow', { method: 'POST', body: new Uint8Array(2e6) }), await outcome('/slow')];`,
    [server.host],
    { limits: { fetches: 3, fetchMb: 1, fetchTimeoutMs: 2000 } },
  );
  expect(await go(server.url)).toEqual([
    new Set([200]),
    'QUOTA_EXCEEDED',
    expect.any(String),
    'NETWORK_FAILED',
  ]);
  expect(open.most).toBeOneOf([1, 2, 3]);
});

test.each([
  ['at once', 'new Uint8Array(input.size)'],
  [
    'in chunks',
    `new ReadableStream({ start(stream) {
      for (let n = 0; n < 8; n++) stream.enqueue(new Uint8Array(input.size / 8));
      stream.close();
    } })`,
  ],
])('caps the size of a body that is sent %s', async (_, body) => {
  const server = await startServer((request, response) =>
    request.resume().on('end', () => response.end('taken')),
  );
  const { go } = await start(
    `return fetch(input.url, { method: 'POST', body: ${body}, duplex: 'half' })
      .then((response) => response.text(), (error) => error.code);`,
    [server.host],
    { limits: { fetchMb: 1 / 128 } },
  );
  expect(await go({ url: server.url, size: 8192 })).toBe('taken');
  expect(await go({ url: server.url, size: 8200 })).toBe('QUOTA_EXCEEDED');
});

test('axios and ky work', { timeout: 180_000 }, async () => {
  const server = await startServer(echo);
  const { go } = await start(
    `const { data, status } = await axios.post(input + '/?status=307&to=/', { a: 1 });
    const form = new FormData();
    form.set('f', 'v');
    return [status, data.body, (await ky.post(input, { json: [2] }).json()).body, (await ky.post(input, { body: form }).json()).body];`,
    [server.host],
    { policy: { registries: undefined }, limits: { cpuMs: 5000 } },
    {
      top: `import axios from 'axios'; import ky from 'ky';`,
      dependencies: { axios: '^1', ky: '*' },
    },
  );
  expect(await go(server.url)).toEqual([
    200,
    '{"a":1}',
    '[2]',
    expect.stringContaining('name="f"'),
  ]);
});

test('a new host needs consent', async () => {
  const { admin } = await start('', ['a.example.com']);
  const next = writeFolder(
    actionPlugin('p', '', { plugpen: { permissions: { network: ['a.example.com', '*'] } } }),
  );
  const { grants } = await admin.update(next, { dryRun: true });
  expect(grants).toContainEqual({
    id: 'network:a.example.com',
    description: expect.any(String),
    isNew: false,
  });
  expect(grants).toContainEqual({
    id: 'network:*',
    description: 'connect to ANY public host',
    isNew: true,
  });
});

describe('a secret', () => {
  const secretKey = 'k'.repeat(32);
  const using = (host: string, network: string[]) =>
    actionPlugin('p', GET, {
      plugpen: {
        permissions: { network },
        secrets: { token: { host, header: 'Authorization', prefix: 'Bearer ' } },
      },
    });

  async function withSecret() {
    const [mine, other] = [await startServer(echo), await startServer(echo)];
    const started = await startHost({ secretKey, policy: LOOPBACK });
    await started.add(using(mine.host, [mine.host, other.host]));
    await started.admin.setSecret('p', 'token', 'hunter2');
    const sent = (server) => server.requests.map(({ headers }) => headers.authorization);
    return { ...started, mine, other, sent, go: (url) => started.host.run('p', 'go', url) };
  }

  test('goes to its own host alone, and is not readable in an echo, the store or a report', async () => {
    const { go, mine, other, sent, host, admin, dir } = await withSecret();
    expect(await go(mine.url)).toContain('Bearer *******');
    await go(`${mine.url}/?to=${other.url}`);
    expect([sent(mine), sent(other)]).toEqual([['Bearer hunter2', 'Bearer hunter2'], [undefined]]);
    const info = await host.info('p');
    expect(info.secrets).toMatchObject([{ name: 'token', set: true }]);
    expect(JSON.stringify([info, await admin.audit(), await admin.export()])).not.toContain(
      'hunter2',
    );
    expect(filesHolding(dir, 'hunter2')).toEqual([]);
    expect((await failure(admin.setSecret('p', 'token', 'a\r\nb: c'))).code).toBe(
      'ARGUMENT_INVALID',
    );
  });

  test('does not follow an update to another host, or outlive the plugin', async () => {
    const { go, mine, other, sent, admin, add } = await withSecret();
    await admin.update(writeFolder(using(other.host, [other.host])), { approve });
    await go(other.url);
    await admin.uninstall('p', { keepData: true });
    await add(using(mine.host, [mine.host]));
    await go(mine.url);
    expect([sent(other), sent(mine)]).toEqual([[undefined], [undefined]]);
  });

  test('needs the key that it was set under', async () => {
    const { dir, mine } = await withSecret();
    for (const key of [undefined, 'x'.repeat(32)]) {
      const { host } = await startHost({ dir, secretKey: key, policy: LOOPBACK });
      expect(await host.run('p', 'go', mine.url)).toBe('SECRET_UNAVAILABLE');
    }
    expect(mine.requests).toEqual([]);
  });
});
