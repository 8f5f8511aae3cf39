import { expect, test } from 'vitest';
import { integrityOf } from '../../../registry/formats/integrity.ts';
import type { Files } from '../../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';

type Fields = Record<string, unknown>;

const leaf = (version: string, name = 'leaf') =>
  library(name, `module.exports = '${name} ${version}'`, { version });
const relay = (name: string, target: string, fields: Fields = {}, files: Files = {}) =>
  library(name, `module.exports = require('${target}')`, fields, files);
const user = (targets: string[], fields: Fields, files: Files = {}) =>
  plugin(`module.exports = [${targets.map((it) => `require('${it}')`)}]`, fields, files);
const inside = (name: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([to, it]) => [`node_modules/${name}/${to}`, it]));
const lockOf = (entry: Fields, alias = 'leaf') =>
  JSON.stringify({ lockfileVersion: 3, packages: { [`node_modules/${alias}`]: entry } });
const ONE = { dependencies: { leaf: '^1' } };
const OLDEST = lockOf({ version: '1.0.0', resolved: 'https://npm.example.com/leaf.tgz' });

async function registryOf(...packages: Files[]) {
  const registry = await startFaultyRegistry();
  const leaves = ['1.0.0', '1.1.0', '2.0.0'].map((it) => leaf(it));
  for (const files of [...leaves, ...packages]) await registry.publish(files);
  /** Also shows that the lock rebuilds the same code, with no more requests. */
  async function install(from: string | Files, options: Parameters<typeof build>[1] = {}) {
    const { url, requests } = registry;
    const before = requests.length;
    const artifact = await build(from, { url, ...options });
    const between = requests.length;
    const again = await build(from, { url, ...options, lock: artifact.lock });
    expect([again.code, again.lock]).toEqual([artifact.code, artifact.lock]);
    expect(requests.length - between).toBeLessThanOrEqual(between - before);
    return { ...artifact, result: await evaluate(artifact), said: artifact.warnings?.join('\n') };
  }
  return { ...registry, install };
}

test.each([
  ['version 3', '^1', OLDEST, '1.0.0'],
  ['version 1', '^1', JSON.stringify({ dependencies: { leaf: { version: '1.0.0' } } }), '1.0.0'],
  ['a tag', 'latest', OLDEST, '1.0.0'],
  ['a stale entry', '^2', OLDEST, '2.0.0'],
  ['another package', '^1', lockOf({ name: 'gone', version: '1.0.0' }), '1.1.0'],
])('a package-lock.json with %s', async (_, range, lock, version) => {
  const { install } = await registryOf();
  const files = user(['leaf'], { dependencies: { leaf: range } }, { 'package-lock.json': lock });
  expect((await install(files)).result).toEqual([`leaf ${version}`]);
});

test('a shrinkwrap holds for a published plugin, and within a dependency', async () => {
  const files = { 'npm-shrinkwrap.json': OLDEST };
  const { install } = await registryOf(user(['leaf'], ONE, files), relay('a', 'leaf', ONE, files));
  expect((await install('p')).result).toEqual(['leaf 1.0.0']);
  const both = user(['a', 'leaf'], { dependencies: { a: '1', leaf: '^1' } });
  expect((await install(both)).result).toEqual(['leaf 1.0.0', 'leaf 1.1.0']);
});

test('a pin is held to its hash and to policy', async () => {
  const { url } = await registryOf();
  const pinned = (lock: string) => user(['leaf'], ONE, { 'package-lock.json': lock });
  const wrong = lockOf({ version: '1.0.0', integrity: integrityOf(Buffer.from('x'), 'sha1') });
  await refusal(build(pinned(wrong), { url }), 'INTEGRITY_MISMATCH');
  await refusal(build(pinned('{'), { url }), 'PACKAGE_INVALID');
  const denied = build(pinned(OLDEST), { url, rules: { deny: ['leaf@1.0.0'] } });
  expect((await refusal(denied, 'SOURCE_DENIED')).message).toContain('package-lock.json');
});

test('a pin that nothing needs is not fetched, and an unread lock is named', async () => {
  const { install, requests } = await registryOf();
  await install(user(['leaf'], ONE, { 'package-lock.json': lockOf({ version: '1.0.0' }, 'dev') }));
  expect(requests.join()).not.toContain('dev');
  expect((await install(user(['leaf'], ONE, { 'yarn.lock': '' }))).said).toMatch(
    /yarn.lock is not/,
  );
});

test.each([
  [{ leaf: '2' }, ['leaf 2.0.0', 'leaf 2.0.0']],
  [{ a: { leaf: '2' } }, ['leaf 2.0.0', 'leaf 1.0.0']],
  [{ 'a@2': { leaf: '2' } }, ['leaf 1.0.0', 'leaf 1.0.0']],
  [{ 'leaf@1': '1.1.0' }, ['leaf 1.1.0', 'leaf 1.1.0']],
  [{ b: { leaf: '$leaf' } }, ['leaf 1.0.0', 'leaf 1.1.0']],
  [{ leaf: 'npm:fork@1' }, ['fork 1.0.0', 'fork 1.0.0']],
])('the overrides %j', async (overrides, expected) => {
  const exact = { dependencies: { leaf: '1.0.0' } };
  const relays = [relay('a', 'leaf', exact), relay('b', 'leaf', exact)];
  const { install } = await registryOf(...relays, leaf('1.0.0', 'fork'));
  const fields = {
    dependencies: { a: '1', b: '1' },
    devDependencies: { leaf: '1.1.0' },
    overrides,
  };
  expect((await install(user(['a', 'b'], fields))).result).toEqual(expected);
});

test.each([
  [{ leaf: '2' }, 'SOURCE_DENIED'],
  [{ leaf: 'github:a/b' }, 'SOURCE_DENIED'],
  [{ leaf: '$none' }, 'MANIFEST_INVALID'],
  [{ a: '2' }, 'MANIFEST_INVALID'],
])('the overrides %j are refused', async (overrides, code) => {
  const { url } = await registryOf(relay('a', 'leaf', ONE));
  const files = user(['a'], { dependencies: { a: '1' }, overrides });
  await refusal(build(files, { url, rules: { deny: ['leaf@2'] } }), code);
});

test('a bundled package is shared, and what its bundle lacks is fetched', async () => {
  const fields = { dependencies: { a: '1', own: '1', leaf: '2' }, bundleDependencies: ['own'] };
  const files = user(['own', 'a', 'leaf'], fields, inside('own', relay('own', 'leaf', ONE)));
  const { install } = await registryOf(
    files,
    relay('a', 'own', { peerDependencies: { own: '1' } }),
  );
  expect((await install('p')).result).toEqual(['leaf 1.1.0', 'leaf 1.1.0', 'leaf 2.0.0']);
});

test('a lock that fetched what is now bundled still holds', async () => {
  const { install } = await registryOf();
  const fields = { ...ONE, bundleDependencies: ['leaf'] };
  const { lock } = await install(user(['leaf'], fields));
  const { url } = await registryOf();
  const files = user(['leaf'], fields, inside('leaf', leaf('1.0.0')));
  expect(await evaluate(build(files, { url, lock }))).toEqual(['leaf 1.1.0']);
});

test('peers in conflict share one copy, with a warning', async () => {
  const { install } = await registryOf(relay('a', 'leaf', { peerDependencies: { leaf: '2' } }));
  const { result, said } = await install(user(['a'], { dependencies: { a: '1', leaf: '1' } }));
  expect(result).toEqual(['leaf 1.1.0']);
  expect(said).toBe('a@1.0.0 asks for the peer leaf@2, but gets leaf@1.1.0.');
});

test('versions that need each other in turn settle', async () => {
  const link = (name: string, version: string, dependencies: Fields) =>
    library(name, `exports.v = '${version}'`, { version, dependencies });
  const { install } = await registryOf(
    link('a', '1.0.0', { b: '1' }),
    link('b', '1.0.0', { a: '2' }),
    link('a', '2.0.0', { b: '2' }),
    link('b', '2.0.0', { a: '1' }),
  );
  expect((await install(user(['a'], { dependencies: { a: '1' } }))).result).toEqual([
    { v: '1.0.0' },
  ]);
});

test('a peer that names the application or plugpen is checked, not fetched', async () => {
  const { install, requests } = await registryOf();
  const app = { name: 'notes', version: '2.0.0' };
  await install(plugin('', { peerDependencies: { notes: '2', plugpen: '>=1' } }), { app });
  for (const peerDependencies of [{ notes: '1' }, { plugpen: '0' }]) {
    await refusal(install(plugin('', { peerDependencies }), { app }), 'PACKAGE_INVALID');
  }
  const importing = install(user(['notes'], { peerDependencies: { notes: '2' } }), { app });
  expect((await refusal(importing, 'BUILD_FAILED')).message).toContain('is the application');
  expect(requests).toEqual([]);
});

test('an undeclared import gets what lies at the top, with a warning', async () => {
  const { install, url } = await registryOf(relay('a', 'leaf', ONE), relay('b', 'leaf'));
  const files = user(['b', 'leaf'], { dependencies: { a: '1', b: '1' } });
  const { result, said, lock } = await install(files);
  expect(result).toEqual(['leaf 1.1.0', 'leaf 1.1.0']);
  expect(said).toMatch(/b@1.0.0 imports "leaf" without declaring it/);
  lock.undeclared = { leaf: 'a@1.0.0' };
  await refusal(build(files, { url, lock }), 'INTEGRITY_MISMATCH');
});

test("a tarball's package.json counts, not what the registry lists", async () => {
  const { install, publish } = await registryOf();
  const release = { dependencies: undefined, os: undefined };
  const fields = { dependencies: { b: '1' }, optionalDependencies: { binary: '1' } };
  await publish(relay('a', 'b', fields), { release });
  await publish(relay('b', 'leaf', ONE), { release });
  await publish(library('binary', '', { os: ['linux'] }), { release });
  const { result, said } = await install(user(['a'], { dependencies: { a: '1' } }));
  expect(result).toEqual(['leaf 1.1.0']);
  expect(said).toMatch(/does without the optional binary.*platforms/);
});

test.each(['leaf', 'leaf-2.0.0.tgz'])('a 403 for %s stops only a required package', async (at) => {
  const { install, routes } = await registryOf();
  routes.set(at, (response) => response.writeHead(403).end());
  const { said } = await install(plugin('', { optionalDependencies: { leaf: '2' } }));
  expect(said).toMatch(/does without the optional leaf.*403/);
  await refusal(install(plugin('', { dependencies: { leaf: '2' } })), 'REGISTRY_FAILED');
});

test('a stale nested pin gives way to an older copy further up', async () => {
  const { install } = await registryOf(relay('a', 'leaf', ONE));
  const packages = {
    'node_modules/a': { version: '1.0.0', ...ONE },
    'node_modules/a/node_modules/leaf': { version: '1.1.0' },
  };
  const fields = { dependencies: { a: '1' }, overrides: { leaf: '1.0.0' } };
  const files = user(['a'], fields, { 'package-lock.json': JSON.stringify({ packages }) });
  expect((await install(files)).result).toEqual(['leaf 1.0.0']);
});

test('overrides with more ranges than can be compared are refused', async () => {
  const range = (major: number) => Array.from({ length: 100 }, (_, at) => `${major}.${at}`);
  const rules = range(1).map((_, at) => [`leaf@${range(at + 2).join('||')}`, '2.0.0']);
  const fields = { ...ONE, overrides: Object.fromEntries(rules) };
  const { message } = await refusal(
    build(user([], fields), await registryOf()),
    'MANIFEST_INVALID',
  );
  expect(message).toContain('characters');
});

test('a lock with thousands of copies of one package does not hold the thread', async () => {
  const places = Array.from({ length: 9000 }, (_, at) => `node_modules/a${at}`);
  const packages = places
    .flatMap((place) => [place, `${place}/node_modules/leaf`])
    .map((place) => [place, { version: '1.1.0' }]);
  const lock = JSON.stringify({ packages: Object.fromEntries(packages) });
  const { url } = await registryOf();
  const controller = new AbortController();
  // The download starts just before the copies are looked at.
  const onProgress = ({ subject }) =>
    subject === 'leaf@1.1.0' && setTimeout(() => controller.abort(), 50);
  const files = user([], ONE, { 'package-lock.json': lock });
  await refusal(build(files, { url, signal: controller.signal, onProgress }), 'ABORTED');
});
