import { afterAll, beforeAll, expect, test } from 'vitest';
import { actionPlugin, approve, failure, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';
import { startVerdaccio, type Verdaccio } from '../../../support/verdaccio.ts';

const needing = (name: string, requires = {}, fields = {}) =>
  actionPlugin(name, 'return 1;', {
    plugpen: { requires },
    more: `start: () => console.log('+${name}'), stop: () => console.log('-${name}')`,
    ...fields,
  });

let registry: Verdaccio;
beforeAll(async () => {
  registry = await startVerdaccio();
  for (const files of [
    needing('base'),
    needing('base', {}, { version: '2.0.0' }),
    needing('middle', { base: '^1' }),
    needing('top', { middle: '^1' }),
    needing('side', { base: '^1' }),
  ]) {
    await registry.publish(files);
  }
});
afterAll(() => registry.stop());

async function start(specs: string[] = [], options: any = {}) {
  const started = await startHost({
    ...options,
    policy: { registries: [{ url: registry.url }], ...options.policy },
  });
  for (const spec of specs) await started.admin.install(spec, { approve });
  const states = async () =>
    (await started.host.list()).map(({ name, state }) =>
      state === 'enabled' ? name : `${name} ${state}`,
    );
  return { ...started, states };
}

test('are installed under one consent, started first and stopped last', async () => {
  const { host, admin, logs, states } = await start();
  const plans = [];
  await admin.install('top', { approve: (plan) => plans.push(plan) > 0 });
  expect(plans).toMatchObject([
    { name: 'top', requirements: [{ name: 'base', version: '1.0.0' }, { name: 'middle' }] },
  ]);
  expect(await states()).toEqual(['base', 'middle', 'top']);
  await host.run('top', 'go');
  await host.close();
  expect(logs).toEqual(['+base', '+middle', '+top', '-top', '-middle', '-base']);
});

test('are not installed if the plugin that needs them fails', async () => {
  const { add, states } = await start();
  await failure(add(needing('p', { middle: '1' }, { more: 'install() { throw 1; }' })));
  expect(await states()).toEqual([]);
});

test("must be within the caller's rights", async () => {
  const callers = {
    local: { can: ['*'], from: ['path'] },
    narrow: { can: ['*'], from: ['*'], plugins: ['side'] },
  };
  const { host, states } = await start([], { policy: { callers } });
  expect(
    (await failure(host.as('local').install(writeFolder(needing('p', { base: '1' })), { approve })))
      .code,
  ).toBe('CALLER_DENIED');
  expect((await failure(host.as('narrow').install('side', { approve }))).message).toContain(
    '"base"',
  );
  expect(await states()).toEqual([]);
});

test("cannot bring a grant that is past the caller's ceiling", async () => {
  const callers = { it: { can: ['*'], from: ['*'], grant: ['requirement'] } };
  const { host, states } = await start([], { policy: { callers } });
  const modest = writeFolder(
    actionPlugin('p', '', { plugpen: { permissions: {}, requires: { base: '^1' } } }),
  );
  expect(await failure(host.as('it').install(modest, { approve }))).toMatchObject({
    code: 'CALLER_DENIED',
    message: expect.stringContaining('may not grant storage'),
  });
  expect(await states()).toEqual([]);
});

test('cannot be uninstalled while needed, unless cascaded', async () => {
  const { admin, states } = await start(['top', 'side']);
  expect(await failure(admin.uninstall('base'))).toMatchObject({
    code: 'STILL_REQUIRED',
    message: expect.stringContaining('top, middle, side'),
  });
  const { others } = await admin.uninstall('middle', { cascade: true });
  expect([others.map(({ name }) => name), await states()]).toEqual([['top'], ['base', 'side']]);
});

test('go with their last user, unless they were asked for by name', async () => {
  const { admin, states } = await start(['top', 'side']);
  await admin.uninstall('top');
  expect(await states()).toEqual(['base', 'side']);
  await admin.uninstall('side');
  expect(await states()).toEqual([]);

  for (const spec of ['side', 'base@^1']) await admin.install(spec, { approve });
  await admin.uninstall('side');
  expect(await states()).toEqual(['base']);
});

test('leave their users inactive, with the reason, while disabled or of the wrong version', async () => {
  const { host, admin, states, logs } = await start(['top']);
  await host.run('top', 'go');
  await admin.disable('base');
  expect(logs.slice(3)).toEqual(['-top', '-middle', '-base']);
  expect(await states()).toEqual(['base disabled', 'middle inactive', 'top inactive']);
  expect(await failure(host.run('middle', 'go'))).toMatchObject({
    code: 'INACTIVE',
    message: expect.stringContaining('base@^1, which is disabled'),
  });
  await admin.enable('base');
  expect(await host.run('top', 'go')).toBe(1);

  expect((await failure(admin.update('base@2'))).message).toContain('breakage');
  await admin.update('base@2', { approve });
  expect((await host.info('middle')).reason).toContain('2.0.0 is installed');
  await admin.rollback('base');
  expect(await states()).toEqual(['base', 'middle', 'top']);
});

test('that are missing leave a plugin inactive until they come', async () => {
  const { admin, add, states } = await start();
  const plan = await add(needing('p', { unpublished: '1' }));
  await admin.install('side', { approve, requirements: false });
  expect([plan.warnings, await states()]).toEqual([
    [expect.stringContaining('not installed')],
    ['p inactive', 'side inactive'],
  ]);
  await add(needing('unpublished'));
  await admin.update('side', { approve });
  expect(await states()).toEqual(['p', 'side', 'unpublished', 'base']);
});

test('that form a cycle are inactive, and can be removed', async () => {
  const { admin, add, states } = await start();
  await add(needing('hen', { egg: '*' }));
  await add(needing('egg', { hen: '*' }));
  expect(await states()).toEqual(['hen inactive', 'egg inactive']);
  await admin.uninstall('hen', { cascade: true });
  expect(await states()).toEqual([]);
});

test('a plugin for another version of the application is inactive', async () => {
  const { add, host, dir } = await start([], { app: { name: 'reader', version: '1.0.0' } });
  await add(needing('p', {}, { engines: { reader: '^2', node: '>=99' } }));
  expect(await host.list()).toMatchObject([
    { state: 'inactive', reason: 'it needs reader ^2, and this is 1.0.0' },
  ]);
  expect(
    await (await start([], { dir, app: { name: 'reader', version: '2.1.0' } })).states(),
  ).toEqual(['p']);
});

test('installing one by name changes its code only for a caller that may update', async () => {
  const callers = { admin: { can: ['*'], from: ['*'] }, ci: { can: ['install'], from: ['*'] } };
  const { host } = await start(['side'], { policy: { callers } });
  const ci = host.as('ci');
  expect((await failure(ci.install('base@2', { approve }))).code).toBe('CALLER_DENIED');
  await ci.install('base@1', { approve });
  expect(await host.info('base')).toMatchObject({ version: '1.0.0', automatic: false });
});
