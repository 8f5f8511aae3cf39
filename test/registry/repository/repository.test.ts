import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { lockOfWorkspace } from '../../../registry/repository/root-lock.ts';
import { tarballOf, writeFolder } from '../../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';
import { anywhere, json, repository, under, user } from './fixtures.ts';

const word = (name: string, value: string, fields = {}) =>
  library(name, `module.exports = '${value}'`, fields);
const sibling = under('packages/s', word('s', 'sibling'));
const needing = (spec: string) => user('s', { dependencies: { s: spec } });
const PNPM = 'pnpm-workspace.yaml';

test.each([
  'workspace:*',
  'workspace:^',
  'workspace:^1.0.0',
  'workspace:s@*',
  'workspace:../s',
  'file:../s',
  'link:../s',
  '../s',
  '*',
  '^1.0.0',
])('%s is the sibling', async (spec) => {
  const artifact = await build(repository(needing(spec), sibling), anywhere);
  expect([await evaluate(artifact), artifact.outside]).toEqual(['sibling', ['../s']]);
});

test('a range that the sibling misses is fetched, as is any range under pnpm', async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(word('s', 'published', { version: '2.0.0' }));
  const pnpm = { ...sibling, [PNPM]: 'packages: [packages/*]' };
  for (const dir of [repository(needing('2'), sibling), repository(needing('*'), pnpm)]) {
    expect(await evaluate(build(dir, { url, ...anywhere }))).toBe('published');
  }
});

test('siblings share one instance of a third, and may form a cycle', async () => {
  const dependencies = { a: 'workspace:*', b: 'workspace:*' };
  const needs = { dependencies: { ...dependencies, s: 'workspace:*' } };
  const dir = repository(
    plugin(`import a from 'a'; import b from 'b'; export default a === b`, { dependencies }),
    {
      ...under('packages/a', library('a', `module.exports = require('s')`, needs)),
      ...under('packages/b', library('b', `module.exports = require('s')`, needs)),
      ...under('packages/s', library('s', 'module.exports = {}')),
    },
  );
  expect(await evaluate(build(dir, anywhere))).toBe(true);
});

test.each(['catalog:', 'catalog:old'])('%s takes its range from the catalog', async (spec) => {
  const { url, publish } = await startFaultyRegistry();
  await publish(word('s', 'one'));
  await publish(word('s', 'two', { version: '2.0.0' }));
  const yaml = 'packages: [packages/*]\ncatalog: { s: ^1.0.0 }\ncatalogs: { old: { s: 1.0.0 } }';
  const dir = repository(needing(spec), { [PNPM]: yaml });
  expect(await evaluate(build(dir, { url, ...anywhere }))).toBe('one');
});

test.each([
  ['workspace:^2.0.0', 'no workspace of that name and version'],
  ['catalog:', 'does not list it'],
  ['file:../absent', 'does not exist'],
])('%s is refused with its cause', async (spec, cause) => {
  const building = build(repository(needing(spec), sibling), anywhere);
  expect((await refusal(building, 'PACKAGE_INVALID')).message).toContain(cause);
});

test('a file: folder or tarball inside the plugin needs no repository', async () => {
  const inner = word('s', 'inner');
  const files = { ...under('.yalc/s', inner), 's.tgz': await tarballOf(inner) };
  for (const s of ['file:.yalc/s', 'file:s.tgz']) {
    expect(await evaluate(build(user('s', { dependencies: { s } }, files)))).toBe('inner');
  }
});

test.each([
  [{}, { workspaces: ['apps/*'] }],
  [{}, { workspaces: ['packages/*', '!packages/p'] }],
  [{ [PNPM]: 'packages: ["!**/p/**", "packages/**"]' }, {}],
])('a folder that is not listed reaches nothing: %j %j', async (files, fields) => {
  const dir = repository(needing('file:../s'), { ...sibling, ...files }, fields);
  expect((await refusal(build(dir, anywhere), 'SOURCE_DENIED')).message).toMatch(/no repository/);
});

test('a workspace reaches nothing hidden, foreign, forbidden or of the host', async () => {
  const others = { ...sibling, ...under('.private', word('s', 'secret')) };
  const denied = async (dir: string, options: object) =>
    (await refusal(build(dir, options), 'SOURCE_DENIED')).message;
  const foreign = `file:${writeFolder(word('s', 'secret'))}`;
  expect(await denied(repository(needing(foreign)), anywhere)).toMatch(/outside the repository/);
  expect(await denied(repository(needing('../../.private'), others), anywhere)).toMatch(/hidden/);
  const dir = repository(needing('workspace:*'), others);
  expect(await denied(dir, { reach: { mayRead: () => false } })).toMatch(/"from"/);
  const reach = { ...anywhere.reach, dataDir: path.join(dir, '../s') };
  expect(await denied(dir, { reach })).toMatch(/data folder/);
});

test('policy sees a sibling', async () => {
  const dir = repository(needing('workspace:*'), sibling);
  await refusal(build(dir, { ...anywhere, rules: { deny: ['s'] } }), 'SOURCE_DENIED');
});

test('a link is followed within the repository, and one to a hidden file is explained', async () => {
  const files = { 'common/a.json': '7', '.env': '8' };
  const dir = repository(user('./common/a.json'), files);
  symlinkSync('../../common', path.join(dir, 'common'));
  expect(await evaluate(build(dir, anywhere))).toBe(7);
  const other = repository(user('./env.json'), files);
  symlinkSync('../../.env', path.join(other, 'env.json'));
  const { message } = await refusal(build(other, anywhere), 'BUILD_FAILED');
  expect(message).toContain('env.json was left out: it is a link to what is hidden');
});

test('an entry may lie in a dot-folder, whose hidden files stay out', async () => {
  const files = { '.out/a.js': 'export default 1', '.out/b.js': `import './.key.json'` };
  const at = (main: string) => plugin('', { main }, { ...files, '.out/.key.json': '1' });
  expect(await evaluate(build(at('./.out/a.js')))).toBe(1);
  expect((await refusal(build(at('.out/b.js')), 'BUILD_FAILED')).message).toContain('is hidden');
});

test('bundled copies come with what they need, and an absent one is fetched', async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(word('b', 'fetched'));
  const a = library('a', `module.exports = require('s')`, { dependencies: { s: '1' } });
  const files = { ...under('node_modules/a', a), ...under('node_modules/s', word('s', 'copy')) };
  const fields = { dependencies: { a: '1', b: '1' }, bundleDependencies: true };
  const source = `import a from 'a'; import b from 'b'; export default [a, b]`;
  expect(await evaluate(build(plugin(source, fields, files), { url }))).toEqual([
    'copy',
    'fetched',
  ]);
});

const jsx = (base: string) =>
  plugin(
    '',
    { main: 'a.jsx' },
    {
      'a.jsx': `const h = () => 'h', React = { createElement: () => 'react' }; export default <a />`,
      'tsconfig.json': json({ extends: base }),
    },
  );
const BASE = json({ compilerOptions: { jsxFactory: 'h' } });

test.each([
  ['../../base', { 'base.json': BASE }],
  ['@x/config', { 'node_modules/@x/config/tsconfig.json': BASE }],
  ['config/base.json', under('packages/c', library('config', '', {}, { 'base.json': BASE }))],
])('a tsconfig extends %s, or the plan says that it cannot', async (base, files) => {
  const dir = repository(jsx(base), files);
  expect(await evaluate(build(dir, anywhere))).toBe('h');
  const confined = await build(dir);
  expect([await evaluate(confined), confined.warnings]).toEqual([
    'react',
    [expect.stringContaining(base)],
  ]);
});

test("the paths of the repository's tsconfig lead back into the plugin", async () => {
  const own = { 'tsconfig.json': json({ extends: '../../base.json' }), 'src/n.json': '7' };
  const compilerOptions = { baseUrl: '.', paths: { '~/*': ['packages/p/src/*'] } };
  const dir = repository(user('~/n.json', {}, own), { 'base.json': json({ compilerOptions }) });
  expect(await evaluate(build(dir, anywhere))).toBe(7);
});

test("a workspace's part of the root lock keeps who gets which version", () => {
  const packages = {
    'packages/p': { dependencies: { a: '1', b: '2' } },
    'packages/p/node_modules/b': { version: '2.0.0' },
    'node_modules/a': { version: '1.0.0', dependencies: { b: '1' } },
    'node_modules/b': { version: '1.0.0' },
    'node_modules/unrelated': { version: '1.0.0' },
  };
  const lock = lockOfWorkspace(Buffer.from(json({ packages })), 'packages/p');
  expect(JSON.parse(String(lock)).packages).toEqual({
    '': packages['packages/p'],
    'node_modules/a': packages['node_modules/a'],
    'node_modules/b': { version: '2.0.0' },
    'node_modules/a/node_modules/b': { version: '1.0.0' },
  });
});

test("the root's overrides apply, and another manager's lock gets a warning", async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(word('s', 'one'));
  await publish(word('s', 'two', { version: '2.0.0' }));
  const root = { overrides: { s: '$s' }, devDependencies: { s: '1.0.0' } };
  const dir = repository(needing('2'), { 'yarn.lock': '' }, root);
  const artifact = await build(dir, { url, ...anywhere });
  expect(await evaluate(artifact)).toBe('one');
  expect(artifact.warnings).toEqual([expect.stringContaining('yarn.lock')]);
});

test("a sibling's dependency is fetched at the version in the root's lock", async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(word('leaf', 'locked'));
  await publish(word('leaf', 'newest', { version: '1.1.0' }));
  const dependencies = { leaf: '^1.0.0' };
  const packages = {
    'packages/p': { dependencies: { s: '*' } },
    'packages/s': { version: '1.0.0', dependencies },
    'node_modules/s': { link: true, resolved: 'packages/s' },
    'node_modules/leaf': { version: '1.0.0' },
  };
  const dir = repository(needing('*'), {
    ...under('packages/s', library('s', `module.exports = require('leaf')`, { dependencies })),
    'package-lock.json': json({ packages }),
  });
  expect(await evaluate(build(dir, { url, ...anywhere }))).toBe('locked');
});

test("the plan warns that a sibling's own compiler options do not count", async () => {
  const files = { 'a.ts': 'export default 1', 'tsconfig.json': BASE };
  const others = under('packages/s', library('s', '', { main: 'a.ts' }, files));
  const { warnings } = await build(repository(needing('workspace:*'), others), anywhere);
  expect(warnings).toEqual([expect.stringContaining('jsxFactory')]);
});

test('a plugin cannot declare a hidden folder that lies behind a link', async () => {
  const own = user('./common/.keys/a.json', { files: ['common/.keys'] });
  const dir = repository(own, { 'common/.keys/a.json': '7' });
  symlinkSync('../../common', path.join(dir, 'common'));
  expect((await refusal(build(dir, anywhere), 'BUILD_FAILED')).message).toContain('.keys');
});

test('a hidden file is no dependency', async () => {
  const files = { '.s.tgz': await tarballOf(word('s', 'secret')) };
  const building = build(user('s', { dependencies: { s: 'file:.s.tgz' } }, files));
  expect((await refusal(building, 'SOURCE_DENIED')).message).toContain('hidden');
});

test("a peer's range does not tell the version of a workspace that is out of reach", async () => {
  const own = plugin('export default 1', { peerDependencies: { plugpen: 'workspace:s@' } });
  const dir = repository(own, under('packages/s', word('s', '', { version: '77.0.0' })));
  expect((await refusal(build(dir, anywhere), 'PACKAGE_INVALID')).message).toContain('77.0.0');
  expect(await evaluate(build(dir))).toBe(1);
});

test('a negation with too many alternatives lets no folder in', async () => {
  const workspaces = ['packages/*', '!packages/{{1..70},p}'];
  await refusal(
    build(repository(needing('file:../s'), sibling, { workspaces }), anywhere),
    'SOURCE_DENIED',
  );
});
