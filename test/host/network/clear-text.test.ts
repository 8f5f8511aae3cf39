import { expect, test, vi } from 'vitest';
import { startAction } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';
import { SOCKET_CODE, startSocketServer } from '../../support/sockets.ts';

// So that a server on loopback can stand for a public one.
vi.mock('../../../registry/policy/addresses.ts', async (original) => ({
  ...(await original<object>()),
  isPublic: (address: string) => address === '127.0.0.1',
}));

test.each(['by name', 'through *'])(
  'a secret never goes in clear text to a public host that is granted %s',
  async (how) => {
    const server = await startServer((_, response) => response.end('reached'));
    const network = [how === 'by name' ? server.host : '*'];
    const secrets = { token: { host: server.host, header: 'Authorization' } };
    const { go, admin } = await startAction(
      'return fetch(input).then((response) => response.text(), (error) => error.code);',
      { secretKey: 'k'.repeat(32) },
      { plugpen: { permissions: { network }, secrets } },
    );
    expect(await go(server.url)).toBe('reached');
    await admin.setSecret('p', 'token', 'hunter2');
    const outcome = await go(server.url);
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
    expect(outcome).toBe('PERMISSION_DENIED');
  },
);

test.each(['by name', 'through *'])('nor in the handshake of a socket, granted %s', async (how) => {
  const server = await startSocketServer();
  const network = [how === 'by name' ? server.host : '*'];
  const secrets = { token: { host: server.host, header: 'Authorization' } };
  const { go, admin } = await startAction(
    'return connect(input).then(() => "reached", (error) => error.code);',
    { secretKey: 'k'.repeat(32) },
    { top: SOCKET_CODE, plugpen: { permissions: { network }, secrets } },
  );
  expect(await go(server.url)).toBe('reached');
  await admin.setSecret('p', 'token', 'hunter2');
  expect([await go(server.url), server.requests.length]).toEqual(['PERMISSION_DENIED', 1]);
});
