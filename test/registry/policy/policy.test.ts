import { generateKeyPairSync, sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { integrityOf } from '../../../registry/formats/integrity.ts';
import { lookUpVersions, unpackPinned } from '../../../registry/index.ts';
import { tempDir } from '../../support/packages.ts';
import {
  build,
  evaluate,
  library,
  plugin,
  policyFor,
  refusal,
  startFaultyRegistry,
} from '../fixtures.ts';

const x = (version: string) => library('x', `module.exports = '${version}'`, { version });
const wants = (range: string, name = 'x') =>
  plugin(`module.exports = require('${name}')`, { dependencies: { [name]: range } });
const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000).toISOString();

async function threeVersions() {
  const registry = await startFaultyRegistry();
  await registry.publish(x('1.0.0'), { releasedAt: daysAgo(30) });
  await registry.publish(x('1.1.0'));
  await registry.publish(x('1.2.0'), { releasedAt: daysAgo(1) });
  await registry.publish(library('a', '', { dependencies: { y: 'npm:x@1' } }));
  return registry;
}

test.each([
  [{ deny: ['x@>=1.2'] }, '^1', '1.1.0'],
  [{ deny: ['x@1.2.0'] }, 'latest', '1.1.0'],
  [{ allow: ['x@1.0'] }, '*', '1.0.0'],
  [{ allow: ['*'], deny: ['X@>1.0.0'] }, '^1', '1.0.0'],
  [{ minReleaseAgeDays: 7 }, '^1', '1.0.0'],
])('under %j, %s gives %s', async (rules, range, version) => {
  const { url } = await threeVersions();
  expect(await evaluate(build(wants(range), { url, rules }))).toBe(version);
});

test.each([
  [{ deny: ['x@1'] }, '^1', /denied by "x@1"/],
  [{ allow: ['x@2'] }, '^1', /not in policy.allow/],
  [{ minReleaseAgeDays: 7 }, '1.2.0', /was released at/],
  [{ minReleaseAgeDays: 7 }, '1.1.0', /no release date/],
])('under %j, %s is refused', async (rules, range, reason) => {
  const { url } = await threeVersions();
  expect((await refusal(build(wants(range), { url, rules }), 'SOURCE_DENIED')).message).toMatch(
    reason,
  );
});

test('a denied name behind an alias is refused with its chain, and never requested', async () => {
  const { url, requests } = await threeVersions();
  const error = await refusal(
    build(wants('1', 'a'), { url, rules: { deny: ['x'] } }),
    'SOURCE_DENIED',
  );
  expect(error.message).toMatch(/x is denied.*p@1.0.0 > a@1.0.0/);
  expect(requests).not.toContain('/npm/x');
});

test('an optional dependency is left out when it, or one that it needs, is denied', async () => {
  const { url } = await threeVersions();
  const files = plugin('', { optionalDependencies: { a: '1', x: '1' } });
  expect((await build(files, { url, rules: { deny: ['x'] } })).lock.packages).toEqual({});
});

test('the plugin itself can be denied, but a path needs no place in allow', async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(plugin(''));
  await refusal(build('p', { url, rules: { allow: ['@acme/*'] } }), 'SOURCE_DENIED');
  await refusal(build(plugin(''), { rules: { deny: ['p@1'] } }), 'SOURCE_DENIED');
  expect((await build(plugin(''), { rules: { allow: [] } })).manifest.name).toBe('p');
});

test.each([
  ['node_modules/bad', {}, { deny: ['bad@<2'] }],
  ['node_modules/alias', { name: 'bad' }, { deny: ['bad'] }],
  ['node_modules/bad', { name: 'good' }, { deny: ['bad'] }],
  ['node_modules/x/node_modules/@s/bad', { version: '1.0.0' }, { allow: ['x'] }],
])('%s saying %j is refused under %j', async (folder, json, rules) => {
  const { url, publish } = await startFaultyRegistry();
  await publish(library('x', '', {}, { [`${folder}/package.json`]: JSON.stringify(json) }));
  const { message } = await refusal(build(wants('1'), { url, rules }), 'SOURCE_DENIED');
  expect(message).toContain('bundled in x@1.0.0');
});

test.each([
  { deny: ['x@not a range'] },
  { deny: ['x@'] },
  { deny: ['@acme'] },
  { registries: [{ url: 'https://npm.example.com/', token: 'a\nb' }] },
  { registries: ['a', 'b'].map((it) => ({ url: `https://${it}.example.com/`, scopes: ['@s'] })) },
])('the policy %j is not accepted', (rules) => {
  expect(() => policyFor(undefined, undefined, rules)).toThrow(/expected|only once/);
});

test('a scope comes from its own registry, with no fallback and no redirect', async () => {
  const [open, own] = [await startFaultyRegistry(), await startFaultyRegistry()];
  const rules = { registries: [{ url: own.url, scopes: ['@acme'] }, { url: open.url }] };
  await own.publish(
    library('@acme/a', `module.exports = require('x')`, { dependencies: { x: '1' } }),
  );
  for (const files of [x('1.0.0'), library('@acme/a', ''), library('@acme/b', '')])
    await open.publish(files);
  expect(await evaluate(build(wants('1', '@acme/a'), { rules }))).toBe('1.0.0');
  await refusal(build(wants('1', '@acme/b'), { rules }), 'PACKAGE_NOT_FOUND');
  own.routes.set('@acme%2fb', (it) =>
    it.writeHead(302, { location: `${open.url}@acme%2fb` }).end(),
  );
  await refusal(build(wants('1', '@acme/b'), { rules }), 'SOURCE_DENIED');
  expect(open.requests.join()).not.toContain('acme');
  expect(own.requests).not.toContain('/npm/x');
});

test('versions are looked up under the policy', async () => {
  const { url } = await threeVersions();
  const lookUp = (range: string, rules = {}, name = 'x') =>
    lookUpVersions(name, range, { policy: policyFor(url, {}, rules) });
  expect(await lookUp('~1.1')).toEqual({ wanted: '1.1.0', latest: '1.2.0' });
  expect(await lookUp('~1.1', { minReleaseAgeDays: 7 })).toEqual({
    wanted: undefined,
    latest: '1.0.0',
  });
  await refusal(lookUp('*', { deny: ['x'] }), 'SOURCE_DENIED');
  await refusal(lookUp('*', {}, 'absent'), 'PACKAGE_NOT_FOUND');
  await refusal(lookUp('*', {}, '../x'), 'SPEC_INVALID');
});

test('a pinned package is not subject to the rules', async () => {
  const { url, publish } = await startFaultyRegistry();
  const pin = { name: 'x', version: '1.0.0', integrity: integrityOf(await publish(x('1.0.0'))) };
  const policy = policyFor(url, {}, { allow: [], minReleaseAgeDays: 7, requireSignatures: true });
  await expect(unpackPinned(pin, tempDir(), { policy })).resolves.toBeUndefined();
});

function signer() {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = publicKey.export({ type: 'spki', format: 'der' }).toString('base64');
  const signatures = (text: string) => [
    { keyid: 'k', sig: sign('sha256', Buffer.from(text), privateKey).toString('base64') },
  ];
  return { key: { keyid: 'k', key, expires: null as string | null }, signatures };
}

async function signedRegistry({ subject = 'x@1.0.0', expires = '', release = {} } = {}) {
  const registry = await startFaultyRegistry();
  const { key, signatures } = signer();
  key.expires = expires || null;
  const integrity = integrityOf(await registry.publish(x('1.0.0')));
  const dist = { signatures: subject ? signatures(`${subject}:${integrity}`) : undefined };
  await registry.publish(x('1.0.0'), { dist, release, releasedAt: daysAgo(10) });
  registry.routes.set('-/npm/v1/keys', (it) => it.end(JSON.stringify({ keys: [key] })));
  return { ...registry, key, rules: { requireSignatures: true } };
}

test.each([{}, { expires: daysAgo(5) }])('a signed package is accepted: %j', async (setup) => {
  expect(await evaluate(build(wants('1'), await signedRegistry(setup)))).toBe('1.0.0');
});

test.each([
  ['no signature', { subject: '' }, 'SOURCE_DENIED'],
  ["another version's signature", { subject: 'x@2.0.0' }, 'INTEGRITY_MISMATCH'],
  ['a key that had expired', { expires: daysAgo(20) }, 'INTEGRITY_MISMATCH'],
  [
    'a dependency that was not signed',
    { release: { dependencies: { y: 'npm:x@1' } } },
    'INTEGRITY_MISMATCH',
  ],
])('a package with %s is refused', async (_, setup, code) => {
  await refusal(build(wants('1'), await signedRegistry(setup)), code);
});

test("pinned keys replace the registry's, and no keys fail closed", async () => {
  const registry = await signedRegistry();
  const pinning = (key: unknown) => ({
    rules: { registries: [{ url: registry.url, requireSignatures: true, keys: [key] }] },
  });
  await refusal(build(wants('1'), pinning(signer().key)), 'INTEGRITY_MISMATCH');
  registry.routes.delete('-/npm/v1/keys');
  await refusal(build(wants('1'), registry), 'SOURCE_DENIED');
  expect(await evaluate(build(wants('1'), pinning(registry.key)))).toBe('1.0.0');
});
