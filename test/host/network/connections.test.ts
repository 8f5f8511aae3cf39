import { expect, test, vi } from 'vitest';
import { startAction } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';

// Every name leads to the test's own server.
vi.mock('node:dns', async (original) => ({
  ...(await original<object>()),
  lookup: (_name, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }]),
}));

test('connections stay open to only so many origins, and a busy one is left to finish', async () => {
  let finish = () => {};
  const server = await startServer(({ url, socket }, response) => {
    response.writeHead(200, { connection: 'keep-alive', 'keep-alive': 'timeout=600' });
    socket.setTimeout = () => socket;
    if (url === '/slow') finish = (response.write('slow'), () => void response.end());
    else response.end();
    if (url === '/last') finish();
  });
  const body = `const get = (name, path) => fetch('http://' + name + '.example.test:' + input + path);
    const slow = await get('slow', '/slow');
    for (let n = 0; n < 100; n++) await (await get('n' + n, n < 99 ? '/' : '/last')).text();
    return slow.text();`;
  const { go } = await startAction(
    body,
    { policy: { privateNetworks: ['127.0.0.1'] }, limits: { cpuMs: 20_000, timeoutMs: 30_000 } },
    { plugpen: { permissions: { network: ['*.example.test:*'] } } },
  );
  expect(await go(server.port)).toBe('slow');
  const open = () => server.requests.filter(({ socket }) => !socket.destroyed);
  await vi.waitFor(() => expect(open().length).toBe(32), { timeout: 10_000 });
});
