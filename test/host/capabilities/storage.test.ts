import { expect, test, vi } from 'vitest';
import { startApplication } from '../../support/application.ts';
import { actionPlugin, failure, startAction, startHost } from '../../support/host.ts';

const CALL = 'return ctx.storage[input[0]](...input.slice(1));';

async function startStorage(options = {}) {
  const started = await startAction(CALL, options);
  return { ...started, storage: (...call) => started.go(call) };
}

test('keeps values with their types, across a restart', async () => {
  const values = [
    '',
    'a\0b',
    '\ufeffx',
    '\ud800',
    null,
    -0,
    new Map([[1n, new Date(3)]]),
    new Uint8Array(0),
    [new Float32Array([1.5]), /a/gu],
  ];
  const { storage, host, dir } = await startStorage();
  for (const [index, value] of values.entries()) await storage('set', `k${index}`, value);
  await host.close();
  const again = await startHost({ dir });
  for (const [index, value] of values.entries()) {
    expect(await again.host.run('p', 'go', ['get', `k${index}`])).toEqual(value);
  }
});

test('deletes a key, also when it is set to undefined', async () => {
  const { storage, host } = await startStorage();
  await storage('set', 'a', 1);
  await storage('set', 'b', 1);
  await storage('delete', 'a');
  await storage('delete', 'never');
  await storage('set', 'b', undefined);
  expect(await storage('list')).toEqual({ entries: [] });
  expect((await host.info('p')).stats.storage).toEqual({ keys: 0, bytes: 0 });
});

test('is private to each plugin, and needs the permission', async () => {
  const { storage, host, add } = await startStorage();
  await add(actionPlugin('other', CALL));
  await add(actionPlugin('bare', CALL, { plugpen: { permissions: {} } }));
  await storage('set', 'k', 1);
  expect(await host.run('other', 'go', ['list'])).toEqual({ entries: [] });
  for (const call of [['get', 'k'], ['set', 'k', 1], ['list']]) {
    expect(await failure(host.run('bare', 'go', call))).toMatchObject({
      code: 'PERMISSION_DENIED',
      plugin: 'bare',
    });
  }
});

test('lists by prefix in pages, in code point order, with no character special', async () => {
  const { storage } = await startStorage();
  const keys = ['a%', 'a%\0', 'a%b', 'a%\uffff', 'a%😀'];
  for (const key of ['a', 'ab', 'a&', ...keys.toReversed()]) await storage('set', key, key);
  const pages = [];
  let cursor;
  do {
    const page = await storage('list', { prefix: 'a%', limit: 2, cursor });
    pages.push(page.entries.map(({ value }) => value));
    cursor = page.cursor;
  } while (cursor);
  expect(pages).toEqual([keys.slice(0, 2), keys.slice(2, 4), keys.slice(4)]);
});

test('makes pages shorter when values are large', async () => {
  const { go } = await startAction(`
    for (const key of 'abc') await ctx.storage.set(key, '\\n'.repeat(3_000_000));
    const { entries, cursor } = await ctx.storage.list();
    return [entries.map((entry) => entry.value.length), cursor];`);
  expect(await go()).toEqual([[3_000_000], 'a']);
});

test.each([[''], [5], ['\ud800'], ['é'.repeat(513)]])('refuses a bad key (%#)', async (key) => {
  const { go } = await startAction(
    'return ctx.storage.set(input, 1).catch((e) => [e.code, e.message]);',
  );
  expect(await go(key)).toEqual(['ARGUMENT_INVALID', expect.stringContaining('key: ')]);
});

test('a read sees a write that was not awaited', async () => {
  const { go } = await startAction(`ctx.storage.set('k', 1); return ctx.storage.get('k');`);
  expect(await go()).toBe(1);
});

test('updates of several keys stay right under concurrent calls from two hosts', async () => {
  const transfer = `return ctx.storage.update(input, async ([from = 0, to = 0]) => {
    await ctx.storage.get('pause');
    return [from - 1, to + 1];
  });`;
  const { host, dir } = await startAction(`if (!input) return ctx.storage.list(); ${transfer}`);
  const other = (await startHost({ dir })).host;
  const moves = Array.from({ length: 200 }, (_, i) => (i % 4 ? ['a', 'b'] : ['b', 'c']));
  await Promise.all(moves.map((keys, i) => (i % 3 ? host : other).run('p', 'go', keys)));
  const { entries } = (await host.run('p', 'go')) as any;
  expect(entries.map(({ value }) => value)).toEqual([-150, 100, 50]);
});

test('an update that throws or passes the quota changes no key', async () => {
  const { go } = await startAction(
    `const codeOf = (error) => error.code ?? error.message;
    await ctx.storage.update('a', (n = 0) => n + 1);
    return [
      await ctx.storage.update(['a', 'b'], () => { throw new Error('no'); }).catch(codeOf),
      await ctx.storage.update(['a', 'b'], () => [5, 'x'.repeat(2e6)]).catch(codeOf),
      await ctx.storage.update(['a', 'b'], () => [5]).catch(codeOf),
      await ctx.storage.list(),
    ];`,
    { limits: { storageMb: 1 } },
  );
  expect(await go()).toEqual([
    'no',
    'QUOTA_EXCEEDED',
    'ARGUMENT_INVALID',
    { entries: [{ key: 'a', value: 1 }] },
  ]);
});

test('of updates at once, one that fails or passes the quota spoils no other', async () => {
  const { go } = await startAction(
    `const add = (text) => ctx.storage.update('k', (old = '') => old + (text ?? missing));
     const outcomes = await Promise.allSettled(input.map(add));
     return [outcomes.map(({ value, reason }) => value ?? reason.code ?? reason.name), await ctx.storage.get('k')];`,
    { limits: { storageMb: 0.001 } },
  );
  expect(await go(['a', null, 'b'])).toEqual([['a', 'ReferenceError', 'ab'], 'ab']);
  expect(await go(['c', 'x'.repeat(2000), 'd'])).toEqual([
    ['abc', 'QUOTA_EXCEEDED', 'abcd'],
    'abcd',
  ]);
});

test('a write that has resolved survives SIGKILL of the application', async () => {
  const { host, dir } = await startStorage();
  await host.close();
  const { child, lines, exited } = startApplication(
    { dir },
    `for (let n = 1; ; n++) { await host.run('p', 'go', ['set', 'n', n]); console.log(n); }`,
  );
  await vi.waitUntil(() => lines.length > 50, { timeout: 30_000 });
  child.kill('SIGKILL');
  await exited;
  const again = await startHost({ dir });
  expect(await again.host.run('p', 'go', ['get', 'n'])).toBeGreaterThanOrEqual(
    Number(lines.at(-1)),
  );
});

test('data that is past a lowered quota may shrink, but not grow', async () => {
  const first = await startStorage();
  for (const key of ['a', 'b', 'c']) await first.storage('set', key, 'x'.repeat(20_000));
  await first.host.close();

  const limits = { storageMb: 0.01, storageKeys: 1 };
  const { host } = await startHost({ dir: first.dir, limits });
  const storage = (...call) => host.run('p', 'go', call);
  await storage('delete', 'a');
  await storage('set', 'b', 'x');
  expect((await failure(storage('set', 'b', 'xx'))).code).toBe('QUOTA_EXCEEDED');
  expect(await storage('get', 'b')).toBe('x');
});
