import { randomBytes } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hook } from '../../../../host/index.ts';
import {
  actionPlugin,
  approve,
  failure,
  filesHolding,
  filesUnder,
  hookPlugin,
  startAction,
  startHost,
} from '../../../support/host.ts';
import { packageFiles, writeFolder } from '../../../support/packages.ts';
import { startVerdaccio } from '../../../support/verdaccio.ts';

test('leaves none of its bytes, in the database or its log, and gives the space back', async () => {
  const [inCode, inKey, inValue] = [1, 2, 3].map(() => randomBytes(12).toString('hex'));
  const { host, admin, add, dir } = await startHost();
  const fill = `for (let i = 0; i < 40; i++) await ctx.storage.set(input[0] + (i % 20), input[1].repeat(i * 100));`;
  await add(actionPlugin('keeper', fill));
  await host.run('keeper', 'go', ['k', 'v']);
  await add(actionPlugin('p', `${fill} return '${inCode}';`));
  await host.run('p', 'go', [inKey, inValue]);
  expect(filesHolding(dir, inValue!)).not.toEqual([]);

  const report = await admin.uninstall('p');
  expect(report).toMatchObject({
    name: 'p',
    version: '1.0.0',
    storage: { keys: 20 },
    grants: [{ id: 'storage' }],
    warnings: [],
  });
  expect(report.storage.bytes).toBeGreaterThan(1e6);
  for (const marker of [inCode, inKey, inValue]) expect(filesHolding(dir, marker!)).toEqual([]);
  expect(filesUnder(dir).reduce((sum, file) => sum + statSync(file).size, 0)).toBeLessThan(400_000);
  expect((await host.info('keeper')).stats.storage.keys).toBe(20);
  expect((await failure(admin.uninstall('p'))).code).toBe('NOT_INSTALLED');
});

test('removes only the downloads that no other plugin uses', async () => {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  for (const name of ['common', 'rare'])
    await registry.publish(packageFiles({ name }, { 'index.js': '' }));
  await registry.publish(actionPlugin('one', '', { dependencies: { common: '1', rare: '1' } }));
  await registry.publish(actionPlugin('two', '', { dependencies: { common: '1' } }));
  const { admin, dir } = await startHost({ policy: { registries: [{ url: registry.url }] } });
  for (const name of ['one', 'two']) await admin.install(name, { approve });

  expect((await admin.uninstall('one')).downloads.count).toBe(2);
  expect(readdirSync(path.join(dir, 'downloads'))).toHaveLength(2);
  expect((await admin.uninstall('two')).downloads.count).toBe(2);
  expect(readdirSync(path.join(dir, 'downloads'))).toEqual([]);
});

test('lets a call in flight finish, then runs stop and uninstall', async () => {
  const { go, admin, logs } = await startAction(
    `console.log('began'); await new Promise((r) => setTimeout(r, 200)); await ctx.storage.set('k', 1); return 'done';`,
    {},
    {
      more: `stop: () => console.log('stop'), uninstall: async (ctx) => console.log(await ctx.storage.get('k'))`,
    },
  );
  const call = go();
  await vi.waitUntil(() => logs.length > 0, { timeout: 30_000 });
  await admin.uninstall('p');
  expect([await call, logs]).toEqual(['done', ['began', 'stop', '1']]);
  expect((await failure(go())).code).toBe('NOT_INSTALLED');
});

test('takes the plugin out of its hooks without failing a call', async () => {
  const { host, admin, add, errors } = await startHost({ hooks: { h: hook.filter() } });
  await add(hookPlugin('goes', '(n) => n + 1'));
  await add(hookPlugin('stays', '(n) => n + 10'));
  const results = new Set([await host.call('h', 0)]);
  let gone = false;
  const uninstalled = admin.uninstall('goes').finally(() => (gone = true));
  while (!gone) results.add(await host.call('h', 0));
  await uninstalled;
  results.add(await host.call('h', 0));
  expect({ results: [...results], errors }).toEqual({ results: [11, 10], errors: [] });
});

test.each([
  ['throws', 'throw new Error("no")'],
  ['spins', 'for (;;);'],
  ['hangs', 'await new Promise(() => {})'],
])('completes when uninstall() %s, also for a disabled plugin', async (_, body) => {
  const limits = { cpuMs: 200, timeoutMs: 1500 };
  const { admin, host } = await startAction(
    '',
    { limits },
    { more: `async uninstall() { ${body} }` },
  );
  await admin.disable('p');
  expect((await admin.uninstall('p')).warnings).toEqual([expect.stringContaining('"p"')]);
  expect(await host.list()).toEqual([]);
});

test('completes without a runtime', async () => {
  const { dir } = await startAction('', {}, { more: 'uninstall() {}' });
  const { admin, host } = await startHost({ dir, runtime: { node: path.join(dir, 'missing') } });
  expect((await admin.uninstall('p')).warnings).toHaveLength(1);
  expect(await host.list()).toEqual([]);
});

test('keeps data for the same source, for another only with consent, and purges it', async () => {
  const body = `return ctx.storage.update('k', (old) => old ?? input);`;
  const files = actionPlugin('p', body, { more: `uninstall: (ctx) => ctx.storage.delete('k')` });
  const [mine, theirs] = [writeFolder(files), writeFolder(files)];
  const { host, admin, dir } = await startHost();
  const grantsFrom = async (folder) =>
    (await admin.install(folder, { dryRun: true })).grants.map(({ id }) => id);
  await admin.install(mine, { approve });
  await host.run('p', 'go', 'precious');
  expect(await admin.uninstall('p', { keepData: true })).toMatchObject({
    keptData: true,
    storage: { keys: 1 },
  });

  expect([await grantsFrom(mine), await grantsFrom(theirs)]).toEqual([
    ['storage'],
    ['storage', 'takeover'],
  ]);
  await admin.install(mine, { approve });
  expect(await host.run('p', 'go')).toBe('precious');
  expect((await failure(admin.purge('p'))).code).toBe('NOT_INSTALLED');

  await admin.uninstall('p', { keepData: true });
  expect(await admin.purge('p')).toMatchObject({ keys: 1 });
  expect([filesHolding(dir, 'precious'), await grantsFrom(theirs)]).toEqual([[], ['storage']]);
});
