import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Progress } from '../../../registry/formats/artifact.ts';
import { startVerdaccio, type Verdaccio } from '../../support/verdaccio.ts';
import { build, evaluate, library, plugin, refusal } from '../fixtures.ts';

let registry: Verdaccio;

beforeAll(async () => {
  registry = await startVerdaccio();
  const x = (version: string) => library('x', `exports.version = '${version}'`, { version });
  const passOn = (name: string, fields: Record<string, unknown>) =>
    library(name, `module.exports = require('x')`, fields);
  for (const version of ['1.0.0', '1.5.0', '2.0.0']) await registry.publish(x(version));
  await registry.publish(x('3.0.0-beta.1'), { tag: 'next' });
  const packages = [
    passOn('@acme/old', { dependencies: { x: '^1' } }),
    passOn('peer', { peerDependencies: { x: '>=1' } }),
    passOn('phantom', {}),
    library('maybe', `try { module.exports = require('x') } catch (e) { exports.code = e.code }`, {
      peerDependencies: { x: '*' },
      peerDependenciesMeta: { x: { optional: true } },
    }),
    library('ping', `exports.n = 1; exports.p = require('pong')`, { dependencies: { pong: '1' } }),
    library('pong', `module.exports = require('ping').n + 1`, { dependencies: { ping: '1' } }),
    library('broken', '', { dependencies: { x: '1', unpublished: '1' } }),
    library('binary', '', { os: ['linux', 'darwin', 'win32'] }),
    library(
      'carrier',
      `module.exports = require('inside')`,
      { dependencies: { inside: '1' }, bundleDependencies: ['inside'] },
      { 'node_modules/inside/package.json': '{}', 'node_modules/inside/index.js': 'exports.a = 1' },
    ),
    plugin(`import old from '@acme/old'; import x from 'x'; export default [old, x]`, {
      dependencies: { '@acme/old': '1', x: '^2' },
    }),
  ];
  for (const files of packages) await registry.publish(files);
});

afterAll(() => registry.stop());

const using = (dependencies: Record<string, string>, expression: string, fields = {}) =>
  build(plugin(`module.exports = ${expression}`, { dependencies, ...fields }), registry);

test('a published plugin gets two majors side by side, and a lock that says so', async () => {
  const steps: Progress[] = [];
  const artifact = await build('p@^1', { url: registry.url, onProgress: (it) => steps.push(it) });
  expect(await evaluate(artifact)).toEqual([{ version: '1.5.0' }, { version: '2.0.0' }]);
  expect(artifact.origin).toEqual({ kind: 'registry', registry: registry.url, range: '^1' });
  const from = { registry: registry.url, integrity: expect.stringMatching(/^sha512-/) };
  expect(artifact.lock).toMatchObject({
    integrity: from.integrity,
    dependencies: { '@acme/old': '@acme/old@1.0.0', x: 'x@2.0.0' },
    packages: { '@acme/old@1.0.0': { ...from, dependencies: { x: 'x@1.5.0' } }, 'x@1.5.0': from },
  });
  expect(steps.slice(-2)).toMatchObject([
    { step: 'download', done: 3, total: 3 },
    { step: 'bundle', subject: 'p@1.0.0' },
  ]);
});

test('the same inputs give the same bytes, with no path of the machine', async () => {
  const [first, second] = await Promise.all([build('p', registry), build('p', registry)]);
  expect(JSON.stringify(first)).toBe(JSON.stringify(second));
  expect(first.code).not.toMatch(/plugpen-test|staging|build-/);
});

test.each([
  ['next', '3.0.0-beta.1'],
  ['', '2.0.0'],
  ['~1.0', '1.0.0'],
  ['^3.0.0-beta', '3.0.0-beta.1'],
])('the range "%s" picks %s', async (range, version) => {
  expect(await evaluate(using({ x: range }, `require('x').version`))).toBe(version);
});

test('an alias is imported by its own name', async () => {
  expect(await evaluate(using({ y: 'npm:x@1.0.0' }, `require('y').version`))).toBe('1.0.0');
});

test.each(['@acme/old', 'peer', 'maybe', 'phantom'])("%s shares the plugin's x", async (name) => {
  const artifact = using({ [name]: '1', x: '1.0.0' }, `require('${name}') === require('x')`);
  expect(await evaluate(artifact)).toBe(true);
});

test('a peer that nobody provides is installed, unless it is optional', async () => {
  expect(await evaluate(using({ peer: '1' }, `require('peer').version`))).toBe('2.0.0');
  expect(await evaluate(using({ maybe: '1' }, `require('maybe').code`))).toBe('MODULE_NOT_FOUND');
});

test('a cycle resolves', async () => {
  expect(await evaluate(using({ ping: '1' }, `require('ping').p`))).toBe(2);
});

test('a bundled dependency comes from its carrier', async () => {
  expect(await evaluate(using({ carrier: '1' }, `require('carrier').a`))).toBe(1);
});

test('optional packages that cannot be had are left out with all they brought', async () => {
  const optionalDependencies = { broken: '1', binary: '1', unpublished: '1', ping: '1' };
  const { lock } = await using({}, `() => require('broken')`, { optionalDependencies });
  expect(Object.keys(lock.packages)).toEqual(['ping@1.0.0', 'pong@1.0.0']);
});

test('plugpen itself is never fetched', async () => {
  const { lock } = await using({ plugpen: 'file:../..', other: 'npm:plugpen@1' }, '1');
  expect(lock.packages).toEqual({});
});

test('what is not found is named, with the chain that needs it', async () => {
  const { message } = await refusal(using({ broken: '1' }, '1'), 'PACKAGE_NOT_FOUND');
  expect(message).toMatch(/unpublished.*p@1\.0\.0 > broken@1\.0\.0/);
  expect((await refusal(build('x@9', registry), 'PACKAGE_NOT_FOUND')).message).toContain('x@9');
  await refusal(build('x@constructor', registry), 'PACKAGE_NOT_FOUND');
});

test('a package that is not a plugin is refused', async () => {
  await refusal(build('x', registry), 'MANIFEST_INVALID');
});

test('the number of packages is limited', async () => {
  await build('p', { url: registry.url, limits: { packages: 3 } });
  await refusal(build('p', { url: registry.url, limits: { packages: 2 } }), 'PACKAGE_TOO_LARGE');
});
