import { createHash } from 'node:crypto';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { pruneDownloads } from '../../../registry/disk/downloads.ts';
import { networkOf, registryAt } from '../../../registry/fetch/registries.ts';
import { integrityOf } from '../../../registry/formats/integrity.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import {
  build,
  evaluate,
  type Faults,
  library,
  plugin,
  policyFor,
  refusal,
  startFaultyRegistry,
  startServer,
} from '../fixtures.ts';

const dep = (fields = {}) => library('dep', 'module.exports = 1', fields);
const user = plugin(`export { default } from 'dep'`, { dependencies: { dep: '*' } });
const redirect = (location: string): Faults => ({
  serve: (response) => response.writeHead(302, { location }).end(),
});

async function registryWith(faults: Faults = {}) {
  const registry = await startFaultyRegistry();
  // Dependencies count only if the tarball has them too.
  const { dependencies, optionalDependencies } = faults.release ?? {};
  await registry.publish(dep({ dependencies, optionalDependencies }), faults);
  return registry;
}

test.each<[string, (url: string) => Faults]>([
  ['a tarball', (url) => ({ dist: { tarball: `${url}dep.tgz` } })],
  ['a redirect', redirect],
  ['a URL dependency', (url) => ({ release: { dependencies: { x: `${url}x.tgz` } } })],
  ['a git dependency', (url) => ({ release: { optionalDependencies: { x: `git+${url}x.git` } } })],
  ['a file dependency', () => ({ release: { dependencies: { x: 'file:../x' } } })],
])('%s that leads elsewhere is refused before connecting', async (_, faults) => {
  const elsewhere = await startServer((_request, response) => response.end());
  const error = await refusal(
    build(user, await registryWith(faults(elsewhere.url))),
    'SOURCE_DENIED',
  );
  expect(error.message).toContain('p@1.0.0 > dep@1.0.0');
  expect(elsewhere.requests).toEqual([]);
});

test.each([
  ['https://npm.example.com/a/x/-/x.tgz', true],
  ['https://npm.example.com:443/a/@s%2fx', true],
  ['http://npm.example.com/a/x', false],
  ['https://npm.example.com:8443/a/x', false],
  ['https://npm.example.com/ab/x', false],
  ['https://npm.example.com/a/%2e%2e/b', false],
  ['https://npm.example.com/a/..%2fb', false],
  ['https://me@npm.example.com/a/x', false],
])('%s within the registry: %s', (url, expected) => {
  expect(Boolean(registryAt(new URL(url), [{ url: 'https://npm.example.com/a/' }]))).toBe(expected);
});

test("the default registry is npm's, and reading it leaves the environment alone", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const home = writeFolder({ npmrc: 'registry=https://npm.example.com/file' });
  const policy = { ...policyFor(), registries: undefined };
  vi.stubEnv('npm_config_userconfig', path.join(home, 'npmrc'));
  vi.stubEnv('npm_config_registry', undefined);
  const before = { ...process.env };
  expect((await networkOf(policy, new AbortController().signal)).registries[0]?.url).toBe(
    'https://npm.example.com/file/',
  );
  expect({ ...process.env }).toEqual(before);
  vi.stubEnv('npm_config_registry', 'https://npm.example.com/env/');
  expect((await networkOf(policy, new AbortController().signal)).registries[0]?.url).toBe(
    'https://npm.example.com/env/',
  );
});

test('an empty list approves no registry', async () => {
  await refusal(build(user), 'SOURCE_DENIED');
});

test('a redirect within the registry is followed', async () => {
  const registry = await startFaultyRegistry();
  const bytes = await registry.publish(dep(), redirect('moved'));
  registry.routes.set('moved', (response) => response.end(bytes));
  expect(await evaluate(build(user, registry))).toBe(1);
});

test.each<[string, Faults, string]>([
  ['a wrong hash', { dist: { integrity: integrityOf(Buffer.alloc(0)) } }, 'INTEGRITY_MISMATCH'],
  ['no hash', { dist: { integrity: undefined } }, 'INTEGRITY_MISMATCH'],
  ['another version in the tarball', { release: { version: '2.0.0' } }, 'INTEGRITY_MISMATCH'],
  ['a version that is a path', { release: { version: '../x' } }, 'REGISTRY_FAILED'],
  ['a name that is a path', { release: { dependencies: { '..': '1' } } }, 'PACKAGE_INVALID'],
  ['a partial reply', { serve: (it, bytes) => it.writeHead(206).end(bytes) }, 'REGISTRY_FAILED'],
  ['a missing tarball', { serve: (it) => it.writeHead(404).end() }, 'PACKAGE_NOT_FOUND'],
  ['a lasting fault', { serve: (it) => it.writeHead(503).end() }, 'REGISTRY_FAILED'],
  ['a redirect loop', redirect('dep.tgz'), 'REGISTRY_FAILED'],
])('%s fails the build and caches nothing', async (_, faults, code) => {
  const downloadsDir = tempDir();
  const { url } = await registryWith(faults);
  expect((await refusal(build(user, { url, downloadsDir }), code)).message).toContain('dep@');
  expect(readdirSync(downloadsDir)).toEqual([]);
});

test.each(['<html>', 'null', '{"versions":[]}', '{"versions":{"1.0.0":{"name":"dep"}}}'])(
  'the metadata %s is refused',
  async (body) => {
    const registry = await startServer((_request, response) => response.end(body));
    await refusal(build(user, registry), 'REGISTRY_FAILED');
  },
);

test('an old package is checked by its SHA-1, and locked by SHA-512', async () => {
  const registry = await startFaultyRegistry();
  const bytes = await registry.publish(dep());
  const shasum = createHash('sha1').update(bytes).digest('hex');
  await registry.publish(dep(), { dist: { integrity: undefined, shasum } });
  const { lock } = await build(user, registry);
  expect(lock.packages['dep@1.0.0']?.integrity).toBe(integrityOf(bytes));
});

test('a right SHA-1 does not make up for a wrong SHA-512', async () => {
  const registry = await startFaultyRegistry();
  const bytes = await registry.publish(dep());
  const shasum = createHash('sha1').update(bytes).digest('hex');
  await registry.publish(dep(), { dist: { integrity: integrityOf(Buffer.alloc(0)), shasum } });
  await refusal(build(user, registry), 'INTEGRITY_MISMATCH');
});

test('a connection that breaks midway is tried again', async () => {
  let attempts = 0;
  const registry = await registryWith({
    serve: (response, bytes) =>
      attempts++ ? response.end(bytes) : response.write('x', () => response.destroy()),
  });
  expect(await evaluate(build(user, registry))).toBe(1);
});

test('metadata that inflates without end is refused', async () => {
  const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(1 << 22, ' '))));
  const registry = await startServer((_request, response) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(bomb),
  );
  expect((await refusal(build(user, registry), 'REGISTRY_FAILED')).message).toContain('64 MB');
});

test('a download past the limit is cut off', async () => {
  const { url } = await registryWith({ serve: (it) => it.write(Buffer.alloc(2 << 20)) });
  await refusal(build(user, { url, limits: { downloadMb: 1 } }), 'PACKAGE_TOO_LARGE');
});

test('a stalled reply ends at the deadline, or on abort', async () => {
  const stalled = await registryWith({ serve: (response) => response.write('x') });
  await refusal(build(user, { url: stalled.url, limits: { timeoutMs: 300 } }), 'TIMEOUT');
  const controller = new AbortController();
  const { url } = await registryWith({ serve: () => controller.abort() });
  await refusal(build(user, { url, signal: controller.signal }), 'ABORTED');
  await refusal(build(plugin(''), { signal: controller.signal }), 'ABORTED');
});

test('install scripts never run', async () => {
  const trace = path.join(tempDir(), 'ran');
  const script = `touch ${trace}`;
  const scripts = { preinstall: script, postinstall: script, prepare: script };
  const registry = await startFaultyRegistry();
  await registry.publish(dep({ scripts }));
  await build(plugin('', { scripts, dependencies: { dep: '1' } }), registry);
  expect(existsSync(trace)).toBe(false);
});

test('a download is reused until it is damaged, and pruned once no lock uses it', async () => {
  const { url, requests } = await registryWith();
  const downloadsDir = path.join(tempDir(), 'downloads');
  const fetched = () => requests.filter((it) => it.endsWith('.tgz')).length;
  expect(await pruneDownloads(downloadsDir, [])).toEqual({ count: 0, bytes: 0 });
  await build(user, { url, downloadsDir });
  const { lock } = await build(user, { url, downloadsDir });
  expect(fetched()).toBe(1);

  const file = path.join(downloadsDir, readdirSync(downloadsDir)[0]!);
  writeFileSync(file, 'damaged');
  expect(await evaluate(build(user, { url, downloadsDir }))).toBe(1);
  expect(fetched()).toBe(2);

  const { size } = statSync(file);
  writeFileSync(path.join(downloadsDir, 'left.partial'), 'abc');
  expect(await pruneDownloads(downloadsDir, [lock])).toEqual({ count: 1, bytes: 3 });
  expect(await pruneDownloads(downloadsDir, [])).toEqual({ count: 1, bytes: size });
  expect(readdirSync(downloadsDir)).toEqual([]);
});

test('a registry that asks for patience is tried again', async () => {
  let attempts = 0;
  const registry = await registryWith({
    serve: (it, bytes) =>
      attempts++ ? it.end(bytes) : it.writeHead(429, { 'retry-after': '1' }).end(),
  });
  expect(await evaluate(build(user, registry))).toBe(1);
});
