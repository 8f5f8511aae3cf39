import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { inspect } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tempDir } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';
import {
  build,
  evaluate,
  library,
  plugin,
  refusal,
  startFaultyRegistry,
  startServer,
} from '../fixtures.ts';
import { keyOf, npmrc } from './npmrc.ts';

const TOKEN = 'tok-0123456789abcdefghij';
const dep = library('@s/dep', 'module.exports = 1');
const user = plugin(`export { default } from '@s/dep'`, { dependencies: { '@s/dep': '1' } });
const base64 = (text: string) => Buffer.from(text).toString('base64');

test('a Verdaccio that demands a token takes it from the policy or from npm', async () => {
  const { url, token, publish, stop } = await startVerdaccio({ demandToken: true });
  onTestFinished(stop);
  await publish(dep);
  expect((await refusal(build(user, { url }), 'REGISTRY_FAILED')).hint).toContain('token');
  const steps: unknown[] = [];
  const artifact = await build(user, {
    rules: { registries: [{ url, token }] },
    onProgress: (step) => steps.push(step),
  });
  expect(await evaluate(artifact)).toBe(1);
  expect(JSON.stringify([artifact, steps])).not.toContain(token);

  const other = await startFaultyRegistry();
  npmrc(`registry=${other.url}`, `@s:registry=${url}`, `${keyOf(url)}:_authToken=\${TEST_TOKEN}`);
  vi.stubEnv('TEST_TOKEN', token);
  expect(await evaluate(build(user, { rules: { registries: undefined } }))).toBe(1);
  expect(other.requests).toEqual([]);
});

test.each([
  [[`_auth=${base64('me:pass')}`], `Basic ${base64('me:pass')}`],
  [['username=me', `_password=${base64('pass')}`], `Basic ${base64('me:pass')}`],
  [['_authToken=${NOT_SET}'], undefined],
])('the settings %j send %s', async (settings, header) => {
  const { url, publish, authorizations } = await startFaultyRegistry();
  await publish(dep);
  npmrc(...settings.map((setting) => `${keyOf(url)}:${setting}`));
  await build(user, { url });
  expect(authorizations).toEqual([header, header]);
});

test.each(['port', 'path'])('a token does not follow a redirect to another %s', async (kind) => {
  const own = await startFaultyRegistry();
  const other = kind === 'port' ? await startFaultyRegistry() : own;
  const location = `${other.url}files/dep`;
  const bytes = await own.publish(dep, { serve: (it) => it.writeHead(302, { location }).end() });
  other.routes.set('files/dep', (it) => it.end(bytes));
  const registries = [{ url: own.url, token: TOKEN }, { url: `${other.url}files/` }];
  expect(await evaluate(build(user, { rules: { registries } }))).toBe(1);
  expect(own.authorizations.slice(0, 2)).toEqual(Array(2).fill(`Bearer ${TOKEN}`));
  expect([other.requests.at(-1), other.authorizations.at(-1)]).toEqual([
    '/npm/files/dep',
    undefined,
  ]);
});

test.each([TOKEN, TOKEN.repeat(40)])(
  'a token that a registry echoes is not in the error',
  async (token) => {
    const { url, publish } = await startFaultyRegistry();
    const elsewhere = await startServer((_request, response) => response.end());
    await publish(dep, { dist: { tarball: elsewhere.url + token } });
    const error = await refusal(
      build(user, { rules: { registries: [{ url, token }] } }),
      'SOURCE_DENIED',
    );
    expect(inspect(error)).not.toContain(TOKEN);
    expect(error.message).toContain('***');
  },
);

test('a malformed token in .npmrc is refused without being shown', async () => {
  const { url } = await startFaultyRegistry();
  npmrc(`${keyOf(url)}:_authToken=\${TEST_TOKEN}`);
  vi.stubEnv('TEST_TOKEN', `${TOKEN}\nmore`);
  expect(inspect(await refusal(build(user, { url }), 'REGISTRY_FAILED'))).not.toContain(TOKEN);
});

test("npm's proxy is used, except for the hosts in noproxy", async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(dep);
  const proxy = await startServer((_request, response) => response.writeHead(404).end());
  npmrc(`proxy=${proxy.url}`, 'noproxy=npm.example.com');
  await refusal(build(user, { url }), 'PACKAGE_NOT_FOUND');
  npmrc(`proxy=${proxy.url}`, 'noproxy=127.0.0.1');
  expect(await evaluate(build(user, { url }))).toBe(1);
  expect(proxy.requests).toEqual([`${url}@s%2fdep`]);
});

test("a private certificate is trusted only with npm's cafile", async () => {
  const cwd = tempDir();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert ' +
    '-subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(path.join(cwd, name)));
  const server = createServer({ key, cert }, (_request, response) => response.writeHead(404).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  npmrc();
  expect((await refusal(build(user, { url }), 'REGISTRY_FAILED')).message).toMatch(/certificate/);
  npmrc(`cafile=${path.join(cwd, 'cert')}`);
  await refusal(build(user, { url }), 'PACKAGE_NOT_FOUND');
});
