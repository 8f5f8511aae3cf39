import { once } from 'node:events';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { loadPlugin } from '../../../host/testing/index.ts';
import { actionPlugin, failure, startAction } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';
import { startServer } from '../../support/server.ts';
import { SOCKET_CODE, startSocketServer } from '../../support/sockets.ts';

const WAIT = { timeout: 20_000 };
const OPEN = 'await connect(input); return "open";';
const FIRST = 'return (await next(new WebSocket(input), "message")).data;';

const start = (body: string, network: string[], options = {}, plugpen = {}) =>
  startAction(
    body,
    { policy: { privateNetworks: ['127.0.0.1'] }, ...options },
    { top: SOCKET_CODE, plugpen: { permissions: { network }, ...plugpen } },
  );

test('exchanges text and bytes in order, with a protocol, and closes cleanly', async () => {
  const server = await startSocketServer(undefined, { perMessageDeflate: true });
  const { go } = await start(
    `const socket = await connect(input, { protocols: ['a', 'b'], headers: { 'X-A': '1', host: 'other.example' } });
    for (const data of ['é', new Blob(['b']), new Uint8Array(4 * 2 ** 20)]) socket.send(data);
    const got = [(await next(socket, 'message')).data, await (await next(socket, 'message')).data.constructor.name];
    socket.binaryType = 'arraybuffer';
    got.push((await next(socket, 'message')).data.byteLength);
    socket.close(4000, 'bye');
    const { code, reason, wasClean } = await next(socket, 'close');
    return [...got, socket.protocol, code, reason, wasClean, socket.readyState];`,
    [server.host],
  );
  expect(await go(server.url)).toEqual(['é', 'Blob', 4 * 2 ** 20, 'a', 4000, 'bye', true, 3]);
  expect(server.requests[0].headers).toMatchObject({ 'x-a': '1', host: server.host });
});

describe('where a socket may lead', () => {
  test('only to a granted host, and not on by redirect', async () => {
    const other = await startSocketServer();
    const named = await startServer((_, response) =>
      response.writeHead(302, { location: other.url }).end(),
    );
    const { go } = await start(OPEN, [named.host]);
    expect((await failure(go(other.url))).message).toContain(`permission network:${other.host}`);
    expect((await failure(go(named.url))).message).toContain('response: 302');
    expect(other.requests).toEqual([]);
  });

  test.each(['127.0.0.1', 'localhost'])('not to %s unless policy allows it', async (name) => {
    const server = await startSocketServer();
    const host = `${name}:${server.port}`;
    const { go } = await start(OPEN, [host], { policy: {} });
    expect((await failure(go(`ws://${host}`))).message).toContain('not on the public internet');
    expect(server.requests).toEqual([]);
  });

  test('not to a private address through *', async () => {
    const server = await startSocketServer();
    const { go } = await start(OPEN, ['*']);
    expect((await failure(go(server.url))).message).toContain('not on the public internet');
  });

  test('nowhere in plugpen/testing', async () => {
    const server = await startSocketServer();
    const plugpen = { permissions: { network: [server.host] } };
    const files = actionPlugin('p', OPEN, { top: SOCKET_CODE, plugpen });
    const plugin = await loadPlugin(writeFolder(files));
    onTestFinished(() => plugin.close());
    expect((await failure(plugin.run('go', server.url))).message).toContain('opens no socket');
    expect(server.requests).toEqual([]);
  });
});

test('sends a secret in the handshake, and blanks its echoes', async () => {
  const server = await startSocketServer((socket, { headers }) => {
    socket.send(`é ${headers.authorization}`);
    socket.close(1000, headers.authorization);
  });
  const { go, admin } = await start(
    `const socket = new WebSocket(input);
    return [(await next(socket, 'message')).data, (await next(socket, 'close')).reason];`,
    [server.host],
    { secretKey: 'k'.repeat(32) },
    { secrets: { token: { host: server.host, header: 'Authorization' } } },
  );
  await admin.setSecret('p', 'token', 'hunter2');
  expect(await go(server.url)).toEqual(['é *******', '*******']);
  expect(server.requests[0].headers.authorization).toBe('hunter2');
});

describe('limits', () => {
  test('refuses a socket too many, until one has closed', async () => {
    const server = await startSocketServer();
    const { go } = await start(
      `const first = await connect(input);
      const refusal = await connect(input).catch((error) => error.code);
      first.close();
      await next(first, 'close');
      return [refusal, (await connect(input)).readyState];`,
      [server.host],
      { limits: { sockets: 1 } },
    );
    expect(await go(server.url)).toEqual(['QUOTA_EXCEEDED', 1]);
  });

  test('measures a message after decompression', async () => {
    const server = await startSocketServer((socket) => socket.send('x'.repeat(2 ** 21)), {
      perMessageDeflate: true,
    });
    const { go } = await start(FIRST, [server.host], { limits: { valueMb: 1 } });
    expect((await failure(go(server.url))).message).toContain('limits.valueMb');
  });

  test('gives up on a handshake that is not answered', async () => {
    const server = await startServer(() => {});
    const { go } = await start(OPEN, [server.host], { limits: { fetchTimeoutMs: 100 } });
    expect((await failure(go(server.url))).message).toContain('limits.fetchTimeoutMs');
  });

  test('keeps in the plugin what a server does not read', async () => {
    const server = await startSocketServer((socket) => socket.pause());
    const { go } = await start(
      `if (input) {
        globalThis.socket = await connect(input);
        for (let n = 0; n < 32; n++) socket.send(new Uint8Array(2 ** 20));
        await new Promise((resolve) => setTimeout(resolve, 300));
      }
      return socket.bufferedAmount;`,
      [server.host],
    );
    expect(await go(server.url)).toBeGreaterThan(8 * 2 ** 20);
    server.sockets[0].resume();
    await vi.waitFor(async () => expect(await go()).toBe(0), WAIT);
  });

  test('quiet sockets take none of hostCalls', async () => {
    const server = await startSocketServer();
    const { go } = await start(
      `const [socket] = [await connect(input), await connect(input)];
      await new Promise((resolve) => setTimeout(resolve, 20));
      socket.send('hi');
      return (await next(socket, 'message')).data;`,
      [server.host],
      { limits: { hostCalls: 1 } },
    );
    expect(await go(server.url)).toBe('hi');
  });

  test("a silent server excuses the call that connected, and no later one's hanging", async () => {
    const server = await startSocketServer();
    const { go } = await start(
      'if (input) await connect(input); await new Promise(() => {});',
      [server.host],
      { limits: { timeoutMs: 3000 } },
    );
    expect((await failure(go(server.url))).message).toContain('waited for the host');
    const later = await failure(go());
    expect([later.code, later.message.includes('waited')]).toEqual(['TIMEOUT', false]);
  });
});

test('closes its sockets when the plugin stops', async () => {
  const server = await startSocketServer();
  const { go, admin } = await start(OPEN, [server.host]);
  await go(server.url);
  const closed = once(server.sockets[0], 'close');
  await admin.disable('p');
  expect((await closed)[0]).toBe(1001);
});
