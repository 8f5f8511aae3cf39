import { inspect } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Connections } from '../../../registry/fetch/connections.ts';
import { proxyFor } from '../../../registry/fetch/proxy.ts';
import { tarballUrl } from '../../../registry/fetch/tarball-url.ts';
import { isDownloadHost, listingOf } from '../../../registry/policy/download-hosts.ts';
import { mayLead, outermost, type Zone } from '../../../registry/policy/zones.ts';
import {
  build,
  type Faults,
  plugin,
  refusal,
  startFaultyRegistry,
  startServer,
} from '../fixtures.ts';
import { FROM_NPM, keyOf, npmrc } from './npmrc.ts';

test.each<[Zone, string, boolean]>([
  ['public', '8.8.8.8', true],
  ['public', '10.0.0.1', false],
  ['public', '::ffff:127.0.0.1', false],
  ['public', 'fd00::1', false],
  ['private', '192.168.1.1', true],
  ['private', '127.0.0.1', false],
  ['loopback', '::1', true],
  ['loopback', '169.254.169.254', false],
  ['loopback', 'fd00:ec2::254', false],
  ['loopback', '100.100.100.200', false],
  ['loopback', '0.0.0.0', false],
])('a %s host may lead to %s: %s', (from, address, expected) => {
  expect(mayLead(from, address)).toBe(expected);
});

test('a host is trusted as its least private address', () => {
  expect(outermost(['loopback', 'private'])).toBe('private');
  expect(outermost(['loopback', undefined])).toBe('public');
});

test.each([
  ['https://files.example.com/x', 'name'],
  ['https://a.b.cdn.example.com/x', 'wildcard'],
  ['http://store.example.com:9000/x', 'name'],
  ['http://files.example.com/x', undefined],
  ['https://files.example.com:8443/x', undefined],
  ['https://badcdn.example.com/x', undefined],
])('%s is listed by %s', (url, expected) => {
  const hosts = ['Files.example.com', '*.cdn.example.com', 'http://store.example.com:9000'];
  expect(listingOf(new URL(url), hosts)).toBe(expected);
});

test.each(['*', '*.com', 'a.*.com', 'example.com/path', 'me@example.com', ''])(
  '"%s" is no download host',
  (entry) => {
    expect(isDownloadHost(entry)).toBe(false);
  },
);

const MIRROR = 'https://mirror.example.com/npm/';

test.each([
  ['npmjs', 'https://npm.example.com/x/-/x.tgz', `${MIRROR}x/-/x.tgz`],
  ['npmjs', 'https://other.example.com/x.tgz', undefined],
  ['npmjs', 'http://mirror.example.com/npm/x.tgz', `${MIRROR}x.tgz`],
  ['never', 'https://npm.example.com/x.tgz', undefined],
  ['always', 'http://inner.example.com:8081/npm/x.tgz', `${MIRROR}x.tgz`],
  ['other.example.com', 'https://other.example.com/x.tgz', `${MIRROR}x.tgz`],
  ['https://other.example.com/old/', 'https://other.example.com/old/x.tgz', `${MIRROR}x.tgz`],
])('replace-registry-host=%s takes %s to %s', (setting, address, expected) => {
  expect(tarballUrl(address, MIRROR, { setting, publicHost: 'npm.example.com' })).toBe(
    expected ?? address,
  );
});

test("the environment's proxy is chosen as npm chooses it", () => {
  const url = new URL('https://npm.example.com/');
  const env = { HTTPS_PROXY: 'http://proxy.example.com' };
  const none = { proxy: undefined };
  expect(proxyFor(url, none, env)).toBe(env.HTTPS_PROXY);
  expect(proxyFor(url, none, { ...env, NO_PROXY: 'a, .example.com' })).toBeUndefined();
  expect(proxyFor(url, none, { http_proxy: env.HTTPS_PROXY })).toBeUndefined();
});

async function redirecting(host: string, faults: Faults = {}) {
  const registry = await startFaultyRegistry();
  const storage = await startServer((_request, response) => response.end(bytes));
  const origin = storage.url.replace('127.0.0.1', host);
  const bytes: Buffer = await registry.publish(plugin(''), {
    serve: (it) => it.writeHead(302, { location: `${origin}signed?signature=1` }).end(),
    ...faults,
  });
  npmrc(`registry=${registry.url}`);
  return { registry, storage, origin };
}

test.each(['127.0.0.1', 'localhost'])(
  'a public registry cannot lead to %s, unless the policy names it',
  async (host) => {
    const { storage, origin } = await redirecting(host);
    await build('p', FROM_NPM);
    // From here on, the loopback registry stands for a public one.
    const spy = vi.spyOn(Connections.prototype, 'zoneOf').mockReturnValue('public');
    onTestFinished(() => spy.mockRestore());
    const error = await refusal(build('p', FROM_NPM), 'SOURCE_DENIED');
    expect(error.message).toContain('private address');
    expect(inspect(error)).not.toMatch(/signed|signature/);
    expect(storage.requests).toHaveLength(1);
    await build('p', { rules: { registries: undefined, downloadHosts: [origin] } });
  },
);

test('a registry that is named is placed by the address that was connected to', async () => {
  const { registry } = await redirecting('127.0.0.1');
  npmrc(
    `registry=${registry.url.replace('127.0.0.1', 'localhost')}`,
    'replace-registry-host=always',
  );
  await expect(build('p', FROM_NPM)).resolves.toBeDefined();
});

test('a proxy is not asked for an unnamed host whose address cannot be checked', async () => {
  const { registry } = await redirecting('localhost');
  const proxy = await startServer((_request, response) => response.end());
  npmrc(`registry=${registry.url}`, `proxy=${proxy.url}`, 'noproxy=127.0.0.1');
  await refusal(build('p', FROM_NPM), 'SOURCE_DENIED');
  expect(proxy.requests).toEqual([]);
});

test('storage is not asked for a tarball with no hash', async () => {
  const { storage } = await redirecting('127.0.0.1', { dist: { integrity: null } });
  await refusal(build('p', FROM_NPM), 'INTEGRITY_MISMATCH');
  expect(storage.requests).toEqual([]);
});

test('storage cannot lead back to the registry with its token', async () => {
  const { url, publish, authorizations } = await startFaultyRegistry();
  const storage = await startServer((_request, it) =>
    it.writeHead(302, { location: `${url}x` }).end(),
  );
  await publish(plugin(''), { serve: (it) => it.writeHead(302, { location: storage.url }).end() });
  npmrc(`registry=${url}`, `${keyOf(url)}:_authToken=secret`);
  await refusal(build('p', FROM_NPM), 'PACKAGE_NOT_FOUND');
  expect(authorizations).toEqual(['Bearer secret', 'Bearer secret', undefined]);
});

test('a broken connection to storage does not show the signed URL', async () => {
  const { url, publish } = await startFaultyRegistry();
  const storage = await startServer((request) => request.socket.destroy());
  const location = `${storage.url}signed?signature=1`;
  await publish(plugin(''), { serve: (it) => it.writeHead(302, { location }).end() });
  npmrc(`registry=${url}`);
  const error = await refusal(build('p', FROM_NPM), 'REGISTRY_FAILED');
  expect(inspect(error)).not.toMatch(/signed|signature/);
});
