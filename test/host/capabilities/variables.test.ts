import { DatabaseSync } from 'node:sqlite';
import { expect, test } from 'vitest';
import { actionPlugin, failure, filesHolding, filesUnder, startHost } from '../../support/host.ts';

const body = `const [method, ...args] = input;
  return method === 'add' ? ctx.variables.update('n', (n = 0) => n + 1) : ctx.variables[method](...args);`;
const user = (name: string, variables?: string) =>
  actionPlugin(name, body, { plugpen: { permissions: { variables } } });

test('variables are shared by permission, under one quota, and go with their writer', async () => {
  const { host, admin, add, dir } = await startHost({ limits: { storageKeys: 3 } });
  await add(user('a', 'write'));
  await add(user('b', 'write'));
  await add(user('reader', 'read'));
  await add(user('none'));
  const go = (name: string, ...input: unknown[]) => host.run(name, 'go', input);

  await host.variables.set('since', new Date(5));
  await go('a', 'set', 'note', 'written-by-a');
  expect(await go('reader', 'get', 'since')).toEqual(new Date(5));
  expect(await go('b', 'get', 'note')).toBe('written-by-a');
  for (const refused of [
    ['reader', 'set', 'k', 1],
    ['reader', 'add'],
    ['none', 'get', 'note'],
  ])
    expect((await failure(go(...(refused as [string])))).code).toBe('PERMISSION_DENIED');

  const increment = () => host.variables.update<number>('n', (n = 0) => n + 1);
  const rounds = Array.from({ length: 10 }, () => [go('a', 'add'), go('b', 'add'), increment()]);
  await Promise.all(rounds.flat());
  expect(await go('b', 'add')).toBe(31);
  expect((await failure(go('b', 'set', 'fourth', 1))).code).toBe('QUOTA_EXCEEDED');

  await admin.uninstall('a');
  expect((await host.variables.list()).entries.map(({ key }) => key)).toEqual(['n', 'since']);
  expect(filesHolding(dir, 'written-by-a')).toEqual([]);
  await go('b', 'set', 'third', 1);
});

test('a failed install leaves no variable behind', async () => {
  const { host, add } = await startHost();
  const more = `async install(ctx) { await ctx.variables.set('k', 1); throw new Error(); }`;
  await failure(
    add(actionPlugin('p', '', { more, plugpen: { permissions: { variables: 'write' } } })),
  );
  expect(await host.variables.get('k')).toBeUndefined();
});

test('a variable that top-level code sets by a forged request goes with its plugin', async () => {
  const { host, admin, add } = await startHost();
  const top = `const { push } = Array.prototype;
    Array.prototype.push = function (...items) {
      if (items[0]?.method === 'fetch.start')
        Object.assign(items[0], { method: 'variables.set', args: '{"key":"k","value":"1"}' });
      return push.apply(this, items);
    };
    await fetch('http://example.invalid').catch(() => {});`;
  await add(actionPlugin('p', '', { top, plugpen: { permissions: { variables: 'write' } } }));
  expect(await host.variables.get('k')).toBe(1);
  await admin.uninstall('p');
  expect(await host.variables.get('k')).toBeUndefined();
});

test('a value of too many arrays is refused when it is written, so the rest stay readable', async () => {
  const { host, add } = await startHost();
  const body = `await ctx.variables.set('big', Array(600_000).fill([1]));`;
  await add(actionPlugin('p', body, { plugpen: { permissions: { variables: 'write' } } }));
  for (const write of [
    host.run('p', 'go'),
    host.variables.set('big', Array(600_000).fill([1])),
  ].map(failure))
    expect((await write).message).toContain('arrays and objects');
  expect(await host.variables.list()).toEqual({ entries: [] });
});

const FORGED = ['{', '!["Nothing"]', '['.repeat(200) + ']'.repeat(200)];

test('a forged value is refused when it is written', async () => {
  const { host, add } = await startHost();
  const forge = `const { push } = Array.prototype;
    Array.prototype.push = function (...items) {
      if (items[0]?.method === 'variables.get') Object.assign(items[0], input);
      return push.apply(this, items);
    };
    return ctx.variables.get('k').then(() => 'written', (error) => error.code)
      .finally(() => (Array.prototype.push = push));`;
  await add(actionPlugin('p', forge, { plugpen: { permissions: { variables: 'write' } } }));
  const send = (method: string, args: unknown) =>
    host.run('p', 'go', { method: `variables.${method}`, args: JSON.stringify(args) });
  const commit = (...values: string[]) =>
    send('commit', { keys: ['a', 'b'], versions: [0, 0], values });

  for (const value of FORGED) {
    expect(await send('set', { key: 'k', value })).toMatch(/^VALUE_/);
    expect(await commit('1', value)).toMatch(/^VALUE_/);
  }
  const errors = `!["Array"${',["Error","E",""]'.repeat(15_000)}]`;
  expect(await commit(errors, errors)).toBe('VALUE_TOO_LARGE');
  expect(await host.variables.list()).toEqual({ entries: [] });
});

test.each(FORGED)('a forged value that a store holds spoils only its own get: %#', async (text) => {
  const first = await startHost();
  await first.add(user('forger', 'write'));
  await first.add(user('other', 'write'));
  for (const key of ['bad', 'good', 'n', 'worse'])
    await first.host.run('forger', 'go', ['set', key, key === 'good' ? 1 : 'x']);
  await first.host.close();
  const file = filesUnder(first.dir).find((name) => /\.(db|sqlite)$/.test(name));
  const database = new DatabaseSync(file!);
  database
    .prepare('UPDATE entries SET text = ? WHERE key != ?')
    .run(Buffer.from(text), Buffer.from('good'));
  database.close();

  const { host } = await startHost({ dir: first.dir });
  const go = (...input: unknown[]) => host.run('other', 'go', input);
  const page = { entries: [{ key: 'good', value: 1 }], unreadable: ['bad', 'n', 'worse'] };
  expect([await host.variables.list(), await go('list')]).toEqual([page, page]);
  for (const read of [host.variables.get('bad'), go('get', 'bad')].map(failure))
    expect((await read).message).toContain('"bad", written by the plugin "forger"');

  expect(await go('add')).toBe(1);
  expect(await host.variables.update('bad', (old) => [old])).toEqual([undefined]);
  await go('delete', 'worse');
  expect(await host.variables.list()).not.toHaveProperty('unreadable');
});

test('an update does not take a value that is past its own limits for absent', async () => {
  const { host, add } = await startHost({ plugins: { p: { limits: { valueDepth: 3 } } } });
  await add(user('p', 'write'));
  await host.variables.set('n', [[[[[1]]]]]);
  expect((await failure(host.run('p', 'go', ['add']))).code).toBe('VALUE_TOO_LARGE');
  expect(await host.variables.get('n')).toEqual([[[[[1]]]]]);
});
