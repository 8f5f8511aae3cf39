import { expect, test } from 'vitest';
import { actionPlugin, approve, failure, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

/** Counts the call in its storage, and passes it on to the next plugin on the route. */
function relay(name: string, { plugins = ['*'], plugpen = {}, ...fields }: any = {}) {
  const body = `const { route: [next, ...route], load } = input;
    await ctx.storage.update('calls', (n = 0) => n + 1);
    if (!next && load) await ctx.storage.set('load', load);
    const rest = next ? await ctx.plugins.run(next, 'go', { route, load }) : (ctx.user?.id ?? '');
    return ctx.plugin.name + rest;`;
  const permissions = { storage: true, plugins };
  return actionPlugin(name, body, { plugpen: { permissions, ...plugpen }, ...fields });
}

const many = (count: number, call: () => Promise<unknown>) =>
  Promise.all(Array.from({ length: count }, call)).then((all) => [...new Set(all)]);

test('plugins call each other by permission, for the same user, to callDepth', async () => {
  const { host, admin, add } = await startHost({ limits: { callDepth: 3 } });
  await add(relay('a', { plugins: ['b*'] }));
  await add(relay('b', { plugins: ['a'] }));
  await add(relay('c', { plugins: [] }));
  const go = (from: string, ...route: string[]) => host.run(from, 'go', { route });

  expect(await go('a', 'b', 'a', 'b')).toBe('abab');
  expect(await go('c', 'c')).toBe('cc');
  expect(await host.forUser('!').run('a', 'go', { route: ['b'] })).toBe('ab!');
  expect((await failure(go('a', 'c'))).code).toBe('PERMISSION_DENIED');
  expect((await failure(go('a', 'b', 'a', 'b', 'a'))).message).toContain('limits.callDepth');
  await admin.disable('b');
  expect((await failure(go('a', 'b'))).message).toMatch(/"b" is disabled/);
  await admin.uninstall('b');
  expect((await failure(go('a', 'b'))).message).toMatch(/not installed/);
});

test('A to B to A gets through in hundreds, with large values, and during updates', async () => {
  const { host, admin, add, errors } = await startHost({
    limits: { valueMb: 0.1, timeoutMs: 50_000 },
  });
  await add(relay('a'));
  await add(relay('b'));
  const go = (size = 0, route = ['b', 'a']) =>
    host.run('a', 'go', { route, load: 'x'.repeat(size) });
  expect(await many(200, () => go())).toEqual(['aba']);
  expect(await many(20, () => go(20_000))).toEqual(['aba']);
  expect(await many(4, () => go(100_000))).toEqual(['aba']);
  expect((await failure(go(100_000, ['b', 'a', 'b', 'a']))).code).toBe('QUOTA_EXCEEDED');

  const updates = { done: false };
  const traffic = many(20, async () => {
    while (!updates.done) expect(await go()).toBe('aba');
  });
  for (const name of ['a', 'b'])
    await admin.update(writeFolder(relay(name, { version: '2.0.0' })), { approve });
  updates.done = true;
  await traffic;
  expect(errors).toEqual([]);
});

test('plugins may call each other as they start and stop', async () => {
  const { host, admin, add, errors, logs } = await startHost();
  const lifecycle = (other: string) => {
    const greet = `async (ctx) => ctx.log(await ctx.plugins.run('${other}', 'go', { route: [ctx.plugin.name] }))`;
    return `start: ${greet}, ${other === 'b' ? `stop: ${greet}` : ''}`;
  };
  const settings = { type: 'object', properties: { n: { type: 'number' } } };
  await add(relay('a', { more: lifecycle('b'), plugpen: { settings } }));
  await add(relay('b', { more: lifecycle('a') }));
  expect(await host.run('a', 'go', { route: [] })).toBe('a');
  expect(logs.splice(0)).toEqual(['ab', 'ba']);
  await admin.configure('a', { n: 1 });
  await host.run('a', 'go', { route: [] });
  expect(logs).toEqual(['ba', 'ba']);
  expect(errors).toEqual([]);
});

test('a migration that calls the plugin it is replacing is told so at once', async () => {
  const { admin, add, logs } = await startHost();
  await add(relay('a'));
  const more = `migrate: (_, ctx) => ctx.plugins.run('a', 'go').catch((e) => ctx.log(e.code))`;
  await admin.update(writeFolder(relay('a', { version: '2.0.0', more })), { approve });
  expect(logs).toEqual(['INACTIVE']);
});

test('a plugin cannot put off its uninstall with calls that nobody waits for', async () => {
  const { host, admin, add, logs } = await startHost({ limits: { callDepth: 100 } });
  const body = `ctx.log(input);
    await new Promise((go) => setTimeout(go, 50));
    ctx.plugins.run('p', 'go', input + 1).catch(() => {});
    await new Promise((go) => setTimeout(go, 50));`;
  await add(actionPlugin('p', body));
  await host.run('p', 'go', 0);
  await admin.uninstall('p');
  expect(logs.length).toBeLessThan(100);
});
