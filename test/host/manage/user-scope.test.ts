import { expect, test } from 'vitest';
import { hook } from '../../../host/index.ts';
import {
  actionPlugin,
  approve,
  failure,
  filesHolding,
  plugin,
  startHost,
} from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';

const properties = { sign: { type: 'string', default: '-' }, size: { type: 'integer' } };
const notes = (name = 'p', schema: object = properties, version = '1.0.0') =>
  plugin(
    name,
    `{
      migrate: () => new Promise((done) => setTimeout(done, 100)),
      hooks: { h: (text, { user }) => user ? text + user.settings.sign + user.id : text },
      actions: {
        settings: (_, { user }) => user.settings,
        async note(text, ctx) {
          const { storage } = ctx.user ?? ctx;
          if (text) await storage.set('note', text);
          return (await storage.list()).entries.map(({ value }) => value);
        },
      },
    }`,
    {
      hooks: { h: {} },
      actions: { settings: {}, note: {} },
      userSettings: { properties: schema },
      permissions: { storage: true },
    },
    { version },
  );

test('each user has settings and storage of their own', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.filter() } });
  await add(notes());
  const [one, two] = [host.forUser('u1'), host.forUser('u1:é')];
  await Promise.all([one.configure('p', { sign: '+' }), one.configure('p', { size: 3 })]);
  expect(await one.settings('p')).toEqual({ sign: '+', size: 3 });
  expect(await two.settings('p')).toEqual({ sign: '-' });
  expect(await Promise.all([one, two, host].map((who) => who.call('h', 'x')))).toEqual([
    'x+u1',
    'x-u1:é',
    'x',
  ]);
  const written = await Promise.all(
    [one, two, host].map((who, n) => who.run('p', 'note', `n${n}`)),
  );
  expect(written).toEqual([['n0'], ['n1'], ['n2']]);

  expect((await failure(one.configure('p', { size: 'big' }))).code).toBe('SETTINGS_INVALID');
  expect((await failure(one.settings('q'))).code).toBe('NOT_INSTALLED');
  await one.configure('p', { sign: undefined });
  expect(await one.run('p', 'settings')).toEqual({ sign: '-', size: 3 });
  for (const id of ['', 'a\0b', 7, undefined] as any)
    expect(() => host.forUser(id)).toThrow(expect.objectContaining({ code: 'ARGUMENT_INVALID' }));
});

test("a user's storage needs the permission, and closes with the call", async () => {
  const { host, add } = await startHost();
  const body = `const { storage } = (globalThis.first ??= ctx.user); await storage.set('k', 1);`;
  await add(actionPlugin('p', body));
  await add(actionPlugin('q', body, { plugpen: { permissions: {} } }));
  await host.forUser('u1').run('p', 'go');
  for (const name of ['p', 'q'])
    expect((await failure(host.forUser('u2').run(name, 'go'))).code).toBe('PERMISSION_DENIED');
});

test("erase removes one user's data from every plugin, and uninstall that of all users", async () => {
  const { host, admin, add, dir } = await startHost();
  const [one, two] = [host.forUser('gone-id'), host.forUser('stay-id')];
  for (const name of ['p', 'kept']) {
    await add(notes(name));
    await one.configure(name, { sign: 'gone-sign' });
    await one.run(name, 'note', 'gone-note');
  }
  await two.configure('p', { sign: 'stay-sign' });
  await two.run('p', 'note', 'stay-note');
  await admin.uninstall('kept', { keepData: true });
  expect(filesHolding(dir, 'gone-')).not.toEqual([]);

  const stored = async () =>
    (await host.stats()).reduce((sum, { storage }) => sum + storage.bytes, 0);
  const before = await stored();
  const erased = await one.erase();
  // The kept plugin held as much again, and is not in the statistics.
  expect(erased).toEqual({ keys: 4, bytes: 2 * (before - (await stored())) });
  expect(filesHolding(dir, 'gone-')).toEqual([]);
  expect(await one.run('p', 'settings')).toEqual({ sign: '-' });
  expect(await two.run('p', 'note')).toEqual(['stay-note']);
  expect((await admin.uninstall('p')).storage.keys).toBe(2);
  expect(filesHolding(dir, 'stay-')).toEqual([]);
});

test("users' data passes through an update, less the settings that it refuses", async () => {
  const { host, admin, add } = await startHost();
  await add(notes());
  const [user, busy] = [host.forUser('u1'), host.forUser('u2')];
  await user.configure('p', { sign: '+', size: 3 });
  await user.run('p', 'note', 'kept');

  const next = notes('p', { sign: { type: 'number', default: 0 }, size: {} }, '2.0.0');
  const progress = { size: 0, done: false };
  const updated = admin
    .update(writeFolder(next), { approve })
    .finally(() => (progress.done = true));
  while (!progress.done) await busy.configure('p', { size: ++progress.size });
  await updated;
  expect(await busy.settings('p')).toEqual({ sign: 0, size: progress.size });

  expect(await user.run('p', 'note')).toEqual(['kept']);
  expect(await user.run('p', 'settings')).toEqual({ sign: 0, size: 3 });
  expect(await user.settings('p')).toEqual({ sign: 0, size: 3 });
  await user.configure('p', { size: 4 });
});
