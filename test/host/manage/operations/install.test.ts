import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  actionPlugin,
  approve,
  failure,
  filesHolding,
  filesUnder,
  plugin,
  startHost,
} from '../../../support/host.ts';
import { packageFiles, tarballOf, tempDir, writeFolder } from '../../../support/packages.ts';
import { startVerdaccio, type Verdaccio } from '../../../support/verdaccio.ts';

let registry: Verdaccio;
const fromRegistry = (more = {}) =>
  startHost({ policy: { registries: [{ url: registry.url }], ...more } });

beforeAll(async () => {
  registry = await startVerdaccio();
  for (const version of ['1.0.0', '2.0.0']) {
    await registry.publish(
      packageFiles({ name: 'leaf', version }, { 'index.js': `module.exports = '${version}'` }),
    );
  }
  await registry.publish(
    packageFiles(
      { name: 'twig', dependencies: { leaf: '^1' } },
      { 'index.js': `module.exports = require('leaf')` },
    ),
  );
  await registry.publish(
    actionPlugin('tree', 'return [twig, leaf];', {
      top: `import twig from 'twig'; import leaf from 'leaf'; console.log('loaded');`,
      dependencies: { twig: '1', leaf: '^2' },
    }),
  );
});
afterAll(() => registry.stop());

test('shows the plan before any plugin code runs, then installs it', async () => {
  const { host, admin, logs } = await fromRegistry();
  const seen = [];
  await admin.install('tree@^1', { approve: (plan) => seen.push(plan, [...logs]) > 0 });
  expect(seen).toMatchObject([
    {
      name: 'tree',
      version: '1.0.0',
      origin: { kind: 'registry', registry: registry.url },
      grants: [{ id: 'storage', isNew: true }],
      dependencies: expect.arrayContaining([
        { name: 'leaf', version: '2.0.0', dependencies: [] },
        {
          name: 'twig',
          version: '1.0.0',
          dependencies: [{ name: 'leaf', version: '1.0.0', dependencies: [] }],
        },
      ]),
    },
    [],
  ]);
  expect(await host.run('tree', 'go')).toEqual(['1.0.0', '2.0.0']);
  expect(await host.list()).toMatchObject([{ name: 'tree', version: '1.0.0', state: 'enabled' }]);
  expect((await failure(admin.install('tree', { approve }))).code).toBe('ALREADY_INSTALLED');
});

test.each([[undefined], [() => false], [() => 'yes']])(
  'without consent (%s) keeps and runs nothing',
  async (refuse) => {
    const { host, admin, logs, dir } = await fromRegistry();
    expect((await failure(admin.install('tree', { approve: refuse as any }))).code).toBe(
      'APPROVAL_REQUIRED',
    );
    expect({ list: await host.list(), logs }).toEqual({ list: [], logs: [] });
    expect(filesUnder(dir).filter((file) => file.endsWith('.tgz'))).toEqual([]);
  },
);

test('needs no approval for a plugin that asks for nothing', async () => {
  const { host, admin } = await startHost();
  await admin.install(
    writeFolder(actionPlugin('p', 'return 1;', { plugpen: { permissions: {} } })),
  );
  expect(await host.run('p', 'go')).toBe(1);
});

test('grants what the manifest asks, whatever approve does to the plan', async () => {
  const { host, admin } = await startHost();
  const files = actionPlugin('p', `return ctx.storage.get('k');`, { plugpen: { permissions: {} } });
  await admin.install(writeFolder(files), { approve: (plan) => (plan.permissions.storage = true) });
  expect((await failure(host.run('p', 'go'))).code).toBe('PERMISSION_DENIED');
});

test.each([
  [
    'index.ts',
    `import { definePlugin } from 'plugpen/sdk'; export default definePlugin({ actions: { go: (n: number) => n } });`,
  ],
  ['index.mjs', 'const zero = await 0; export default { actions: { go: (n) => n + zero } };'],
  ['index.cjs', 'module.exports = { actions: { go: (n) => n } };'],
  ['index.js', 'exports.__esModule = true; exports.default = { actions: { go: (n) => n } };'],
])('installs a .tgz whose entry is %s', async (main, source) => {
  const file = path.join(tempDir(), 'p.tgz');
  writeFileSync(
    file,
    await tarballOf(
      packageFiles({ name: 'p', main, plugpen: { actions: { go: {} } } }, { [main]: source }),
    ),
  );
  const { host, admin } = await startHost();
  await admin.install(file);
  expect(await host.run('p', 'go', 5)).toBe(5);
});

test.each([
  ['a missing handler', '{}', 'actions.go is declared but not exported'],
  [
    'an undeclared handler',
    '{ actions: { go() {} }, hooks: { spy() {} } }',
    'hooks.spy is exported but not declared',
  ],
  ['a handler that is no function', '{ actions: { go: 1 } }', '"actions.go" is not a function'],
  ['no object', '5', 'as its default'],
])('refuses an export with %s', async (_, definition, said) => {
  const { host, add } = await startHost();
  const error = await failure(add(plugin('p', definition, { actions: { go: {} } })));
  expect(error).toMatchObject({
    code: 'EXPORTS_MISMATCH',
    plugin: 'p',
    message: expect.stringContaining(said),
  });
  expect(await host.list()).toEqual([]);
});

test('commits what install() stores together with the plugin, or neither', async () => {
  const { host, add, dir } = await startHost();
  const files = (then) =>
    actionPlugin('p', 'return ctx.storage.list();', {
      more: `async install(ctx) { await ctx.storage.set(${then ? "'first' + 'try'" : "'k'"}, 1); ${then} }`,
    });
  expect((await failure(add(files('throw new Error("no")')))).message).toContain(
    'in install: Error: no',
  );
  expect(filesHolding(dir, 'firsttry')).toEqual([]);
  await add(files(''));
  expect(await host.run('p', 'go')).toEqual({ entries: [{ key: 'k', value: 1 }] });
});

test('of two installs of one name at once, one wins', async () => {
  const { host, add } = await startHost();
  const results = await Promise.allSettled([
    add(actionPlugin('p', '')),
    add(actionPlugin('p', '')),
  ]);
  expect(results.map((result) => (result as any).reason?.code).sort()).toEqual([
    'ALREADY_INSTALLED',
    undefined,
  ]);
  expect(await host.list()).toHaveLength(1);
});

test('a caller does only what policy names, from the sources that it names', async () => {
  const { host } = await fromRegistry({
    callers: {
      ci: { can: ['install'], from: ['registry'] },
      local: { can: ['*'], from: ['path'] },
    },
  });
  const folder = writeFolder(actionPlugin('p', ''));
  for (const attempt of [
    () => host.as('__proto__').install('tree', { approve }),
    () => host.as('ci').install(folder, { approve }),
    () => host.as('ci').uninstall('tree'),
    () => host.as('local').install('tree', { approve }),
  ]) {
    expect((await failure(attempt())).code).toBe('CALLER_DENIED');
  }
  await host.as('ci').install('tree', { approve });
  await host.as('local').install(folder, { approve });
  expect((await host.list()).map(({ name }) => name)).toEqual(['tree', 'p']);
});

test('refuses a plan if data was kept under its name while it waited for consent', async () => {
  const { host, admin, add } = await startHost();
  const files = actionPlugin('p', `return ctx.storage.set('k', 1);`);
  const overtake = async () => {
    await add(files);
    await host.run('p', 'go');
    await admin.uninstall('p', { keepData: true });
    return true;
  };
  const late = admin.install(writeFolder(files), { approve: overtake });
  expect((await failure(late)).code).toBe('CONFLICT');
  expect(await admin.purge('p')).toMatchObject({ keys: 1 });
});
