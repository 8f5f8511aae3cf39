import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { actionPlugin, approve, failure, startHost } from '../../../support/host.ts';
import { packageFiles, writeFolder } from '../../../support/packages.ts';
import { startVerdaccio } from '../../../support/verdaccio.ts';

const leaf = (version) =>
  packageFiles({ name: 'leaf', version }, { 'index.js': `module.exports = '${version}'` });
const user = (name, version = '1.0.0') =>
  actionPlugin(name, 'return leaf;', {
    version,
    top: `import leaf from 'leaf';`,
    dependencies: { leaf: '^1' },
  });

async function exported() {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  for (const files of [leaf('1.0.0'), user('one'), user('two')]) await registry.publish(files);
  const start = (policy = {}) =>
    startHost({ policy: { registries: [{ url: registry.url }], ...policy } });
  const source = await start();
  for (const name of ['one', 'two']) await source.admin.install(name, { approve });
  await source.admin.disable('two');
  const set = JSON.parse(JSON.stringify(await source.admin.export()));
  for (const files of [leaf('1.1.0'), user('one', '1.1.0')]) await registry.publish(files);
  return { set, start };
}

test('makes another host match, with the same bundles, order and states', async () => {
  const { set, start } = await exported();
  const { host, admin, add } = await start();
  await admin.install('two', { approve });
  await add(actionPlugin('surplus', ''));

  expect((await failure(admin.sync(set))).code).toBe('APPROVAL_REQUIRED');
  const planned = await admin.sync(set, { dryRun: true });
  expect(planned.map(({ change, name }) => `${change} ${name}`)).toEqual([
    'install one',
    'update two',
    'uninstall surplus',
  ]);
  expect(await admin.sync(set, { approve })).toEqual(planned);
  expect(await admin.export()).toEqual(set);
  expect(await host.run('one', 'go')).toBe('1.0.0');
  expect(await admin.sync(set)).toEqual([]);
  await admin.purge('surplus');
});

test("changes nothing if a bundle differs, the file is wrong, or this host's policy objects", async () => {
  const { set, start } = await exported();
  const { host, admin } = await start();
  const forged = structuredClone(set);
  forged.plugins[1].hash = '0'.repeat(64);
  expect((await failure(admin.sync(forged, { approve }))).code).toBe('INTEGRITY_MISMATCH');
  expect((await failure(admin.sync({ ...set, format: 2 }, { approve }))).code).toBe(
    'ARGUMENT_INVALID',
  );
  expect(await host.list()).toEqual([]);
  const strict = await start({ deny: ['leaf@1.0.0'] });
  expect((await failure(strict.admin.sync(set, { approve }))).code).toBe('SOURCE_DENIED');
});

test('carries saved settings, and checks them against the schema', async () => {
  const [source, { host, admin }] = [await startHost(), await startHost()];
  const settings = { properties: { n: { type: 'integer' }, m: { default: 0 } }, required: ['n'] };
  await source.add(
    actionPlugin('p', `return [ctx.settings, await ctx.storage.get('first')];`, {
      plugpen: { settings },
      more: `install: (ctx) => ctx.storage.set('first', ctx.settings.n)`,
    }),
  );
  await source.admin.configure('p', { n: 1 });
  const set = await source.admin.export();
  const setWith = (given) => ({ ...set, plugins: [{ ...set.plugins[0], settings: given }] });
  const refusal = { code: 'SETTINGS_INVALID', plugin: 'p' };
  expect(set.plugins[0]!.settings).toEqual({ n: 1 });

  expect(await failure(admin.sync(setWith({ n: 'one' }), { approve }))).toMatchObject(refusal);
  expect(await host.list()).toEqual([]);
  expect(await admin.sync(set, { approve })).toMatchObject([{ warnings: [] }]);
  expect(await host.run('p', 'go')).toEqual([{ n: 1, m: 0 }, 1]);

  await admin.configure('p', { m: 5 });
  await admin.sync(setWith(undefined));
  expect(await host.run('p', 'go')).toEqual([{ n: 1, m: 5 }, 1]);
  expect(await failure(admin.sync(setWith({ x: 1 }), { dryRun: true }))).toMatchObject(refusal);
  await admin.sync(setWith({ n: 2 }));
  expect(await host.run('p', 'go')).toEqual([{ n: 2, m: 0 }, 1]);
});

test('takes a set that other tools built, by its locks, and settles after one run', async () => {
  const { set, start } = await exported();
  const local = await startHost();
  await local.add(actionPlugin('local', ''));
  set.plugins.push(...(await local.admin.export()).plugins);
  for (const entry of set.plugins) Object.assign(entry, { builder: 'older', hash: '0'.repeat(64) });
  const { host, admin } = await start();

  const forged = structuredClone(set);
  forged.plugins[0].lock.integrity = forged.plugins[1].lock.integrity;
  expect((await failure(admin.sync(forged, { approve }))).code).toBe('INTEGRITY_MISMATCH');
  expect((await admin.sync(set, { approve })).map(({ warnings }) => warnings)).toEqual([
    [],
    [],
    [expect.stringContaining('cannot be compared')],
  ]);
  expect(await host.run('one', 'go')).toBe('1.0.0');
  expect(await admin.sync(set)).toEqual([]);
});

test('carries a change to the manifest alone, and refuses a manifest that was not exported', async () => {
  const [source, { host, admin }] = [await startHost(), await startHost()];
  const asking = (permissions) => actionPlugin('p', '', { plugpen: { permissions } });
  const folder = writeFolder(asking({ network: ['*'] }));
  await source.admin.install(folder, { approve });
  const before = await source.admin.export();
  await admin.sync(before, { approve });

  writeFileSync(path.join(folder, 'package.json'), asking({})['package.json']!);
  await source.admin.update('p');
  expect(await admin.sync(await source.admin.export())).toMatchObject([{ change: 'update' }]);
  expect((await host.info('p')).grants).toEqual([]);
  expect((await failure(admin.sync(before, { approve }))).code).toBe('INTEGRITY_MISMATCH');
});

test("cannot grant past the caller's ceiling, whatever approve says", async () => {
  const source = await startHost();
  await source.add(actionPlugin('p', ''));
  const callers = { it: { can: ['*'], from: ['*'], grant: ['hook:*'] } };
  const { host } = await startHost({ policy: { callers } });
  expect(await failure(host.as('it').sync(await source.admin.export(), { approve }))).toMatchObject(
    {
      code: 'CALLER_DENIED',
      message: expect.stringContaining('may not grant storage'),
    },
  );
  expect(await host.list()).toEqual([]);
});

test('shows changes of state, order and settings, which approve may refuse', async () => {
  const { host, admin, add } = await startHost();
  const plugpen = { settings: { properties: { n: {}, m: {} } } };
  for (const name of ['a', 'b', 'c']) await add(actionPlugin(name, '', { plugpen }));
  await admin.configure('c', { m: 1 });
  const before = await admin.export();
  const [a, b, c] = before.plugins;
  const set = { format: 1, plugins: [b, a, { ...c, enabled: false, settings: { n: 2 } }] };

  const plans = await admin.sync(set, { dryRun: true });
  expect(plans.map(({ name, change, adjustments }) => [name, change, adjustments])).toEqual([
    ['b', 'none', [{ of: 'order', description: 'place 1 of 3' }]],
    ['a', 'none', [{ of: 'order', description: 'place 2 of 3' }]],
    [
      'c',
      'none',
      [
        { of: 'state', description: 'disabled (now enabled)' },
        { of: 'settings', description: 'm to its default, n to 2' },
      ],
    ],
  ]);
  await failure(admin.sync(set, { approve: ({ name }) => name !== 'c' }));
  expect(await admin.export()).toEqual(before);
  expect(await admin.sync(set)).toEqual(plans);
  expect((await host.list()).map(({ name }) => name)).toEqual(['b', 'a', 'c']);
  expect(await admin.sync(set)).toEqual([]);
});
