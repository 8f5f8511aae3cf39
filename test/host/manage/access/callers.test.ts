import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import {
  actionPlugin,
  approve,
  failure,
  hookPlugin,
  startAction,
  startHost,
} from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

const admin = { can: ['*'], from: ['*'] };
const withCaller = (rights) =>
  startHost({ policy: { callers: { admin, it: { ...admin, ...rights } } } });
const denial = async (attempt) => {
  const { code, message } = await failure(attempt);
  expect(code).toBe('CALLER_DENIED');
  return message;
};

test('a caller manages only the plugins that match its patterns', async () => {
  const { host, add } = await withCaller({ plugins: ['@acme/*'] });
  const caller = host.as('it');
  await add(actionPlugin('other', ''));
  await caller.install(writeFolder(actionPlugin('@acme/p', '')), { approve });
  await denial(caller.install(writeFolder(actionPlugin('p', '')), { approve }));
  for (const operation of ['update', 'rollback', 'uninstall', 'purge', 'enable', 'disable']) {
    expect(await denial(caller[operation]('other'))).toContain('"other"');
  }
  expect((await caller.export()).plugins.map(({ name }) => name)).toEqual(['@acme/p']);
  await caller.sync({ format: 1, plugins: [] });
  expect((await host.list()).map(({ name }) => name)).toEqual(['other']);
});

test('a caller cannot grant past its ceiling, whatever approve says', async () => {
  const { host } = await withCaller({ grant: ['storage', 'hook:h'] });
  const install = (files) => host.as('it').install(writeFolder(files), { approve });
  await install(hookPlugin('fine', '() => {}'));
  expect(await denial(install(hookPlugin('greedy', '() => {}', { at: 'instead' })))).toContain(
    'hook:h#instead',
  );
});

test('a caller bound to a folder cannot leave it', async () => {
  const inside = writeFolder(
    Object.fromEntries(
      Object.entries(actionPlugin('p', '')).map(([name, text]) => [`p/${name}`, text]),
    ),
  );
  const outside = writeFolder(actionPlugin('q', ''));
  symlinkSync(outside, path.join(inside, 'link'));
  const caller = (await withCaller({ from: [inside] })).host.as('it');
  await caller.install(path.join(inside, 'p'), { approve });
  for (const spec of [
    outside,
    path.join(inside, 'link'),
    `${inside}/../${path.basename(outside)}`,
    'q',
  ]) {
    await denial(caller.install(spec, { approve }));
  }
});

test('plugin code has no way to the management API', async () => {
  const { go } = await startAction(`return import(input).then(() => 'loaded', () => 'refused');`);
  expect([await go('plugpen'), await go('plugpen/server')]).toEqual(['refused', 'refused']);
});

test('the audit log has who did what, refusals and failures included, and no secret', async () => {
  const { host, admin: caller, add } = await withCaller({ can: ['audit'] });
  await add(actionPlugin('p', ''));
  await failure(host.as('it').uninstall('p'));
  await failure(caller.install('https://user:hunter2@npm.example.com/x.tgz?key=hunter2'));
  await failure(add(actionPlugin('q', '', { more: 'install() { throw new Error("hunter2"); }' })));
  await caller.disable('p');
  await caller.uninstall('p');

  const entries = await host.as('it').audit();
  expect(entries.map((entry) => `${entry.caller} ${entry.operation} ${entry.outcome}`)).toEqual([
    'admin install done',
    'it uninstall refused',
    'admin install refused',
    'admin install failed',
    'admin disable done',
    'admin uninstall done',
  ]);
  expect(entries[0]).toMatchObject({
    subject: 'p',
    time: expect.any(Date),
    detail: expect.stringContaining('grants: storage'),
  });
  expect(JSON.stringify(entries)).not.toContain('hunter2');
  expect(await caller.audit({ limit: 2, before: entries[3]!.id })).toEqual(entries.slice(1, 3));
});

test.each([
  ['can', ['tokens']],
  ['from', ['registry']],
  ['plugins', ['@acme/*']],
  ['grant', ['storage']],
])('a caller makes no token for one that exceeds it in "%s" alone', async (right, narrow) => {
  const { host } = await withCaller({ [right]: narrow });
  await host.as('it').createToken('it');
  expect(await denial(host.as('it').createToken('admin'))).toContain('lacks some rights');
});
