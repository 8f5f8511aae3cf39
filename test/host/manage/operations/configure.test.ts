import { expect, test } from 'vitest';
import { actionPlugin, approve, failure, filesHolding, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

const properties = {
  wpm: { type: 'integer', minimum: 1, default: 220 },
  label: { type: 'string' },
  look: { type: 'object', properties: { dark: { default: false }, size: { default: 12 } } },
  proxy: { type: 'object', properties: { port: { default: 80 } }, required: ['host'] },
  constructor: { type: 'string' },
};
const defaults = { wpm: 220, look: { dark: false, size: 12 } };
const configurable = (settings: object = { properties }, fields = {}, name = 'p') =>
  actionPlugin(name, 'return ctx.settings;', { plugpen: { settings }, ...fields });

test('settings have defaults, are changed key by key, and reach every host', async () => {
  const { host, admin, add, dir } = await startHost();
  await add(configurable());
  const peer = await startHost({ dir });
  expect(await peer.host.run('p', 'go')).toEqual(defaults);

  await admin.configure('p', { wpm: 250, label: 'private' });
  await admin.configure('p', { wpm: undefined, look: { dark: true } });
  const expected = { wpm: 220, label: 'private', look: { dark: true, size: 12 } };
  expect(await host.run('p', 'go')).toEqual(expected);
  expect((await peer.host.info('p')).settings).toEqual(expected);
  expect(await peer.host.run('p', 'go')).toEqual(expected);
  expect(JSON.stringify(await admin.audit())).not.toContain('private');

  for (const [changes, said] of [
    [{ wpm: 'fast' }, 'wpm: '],
    [{ wpm: 0, label: 'x' }, 'wpm: '],
    [{ wpm: NaN }, 'wpm'],
    [{ proxy: {} }, '"host"'],
    [{ wmp: 1 }, '"wmp" is not one of them (wpm, label'],
    [{ label: new Date() }, 'label'],
    [{ label: 'x'.repeat(300_000) }, 'not valid'],
    [[1], 'not valid'],
    [undefined, 'not valid'],
  ] as any) {
    expect(await failure(admin.configure('p', changes))).toMatchObject({
      code: 'SETTINGS_INVALID',
      message: expect.stringContaining(said),
    });
  }
  expect(await host.run('p', 'go')).toEqual(expected);
  expect((await failure(host.as('guest').configure('p', {}))).code).toBe('CALLER_DENIED');
  expect((await failure(admin.configure('q', {}))).code).toBe('NOT_INSTALLED');
});

test('the old settings stay if the plugin cannot start, and no call meets the new', async () => {
  const { host, admin, add } = await startHost({ limits: { cpuMs: 300 } });
  const more = `start({ settings }) {
    if (settings.wpm === 13) throw new Error('unlucky');
    while (settings.wpm === 14);
  }`;
  await add(configurable(undefined, { more }));
  await admin.configure('p', { wpm: 5 });
  for (const [wpm, said] of [
    [13, 'unlucky'],
    [14, 'CPU'],
  ] as const) {
    const attempt = { error: undefined as any };
    void failure(admin.configure('p', { wpm })).then((error) => (attempt.error = error));
    while (!attempt.error) expect(await host.run('p', 'go')).toMatchObject({ wpm: 5 });
    expect(attempt.error).toMatchObject({
      code: 'SETTINGS_INVALID',
      message: expect.stringContaining(said),
    });
  }
  expect(await host.info('p')).toMatchObject({ state: 'enabled', settings: { wpm: 5 } });
});

test('the configuration supplies settings, beneath those that are saved', async () => {
  const plugins = { p: { settings: { wpm: 100, lable: 'x' } }, q: { settings: { wpm: 'fast' } } };
  const { host, admin, add } = await startHost({ plugins });
  expect((await add(configurable())).warnings).toEqual([
    'The plugin "p" has no setting "lable", which the configuration gives it.',
  ]);
  await admin.configure('p', { wpm: 7 });
  expect(await host.run('p', 'go')).toMatchObject({ wpm: 7 });
  await admin.configure('p', { wpm: undefined });
  expect(await host.run('p', 'go')).toMatchObject({ wpm: 100 });

  await add(configurable(undefined, {}, 'q'));
  expect(await failure(host.run('q', 'go'))).toMatchObject({
    code: 'SETTINGS_INVALID',
    message: expect.stringContaining('wpm: '),
  });
});

test('a plugin is inactive until its required settings are given', async () => {
  const { host, admin, add } = await startHost();
  const reason = 'it needs the settings label';
  const plan = await add(configurable({ properties, required: ['label', 'wpm'] }));
  expect(plan.warnings).toEqual([`"p" will be inactive: ${reason}.`]);
  expect(await host.list()).toMatchObject([{ state: 'inactive', reason }]);
  await admin.configure('p', { label: 'x' });
  expect(await host.run('p', 'go')).toMatchObject({ label: 'x' });
  expect((await failure(admin.configure('p', { label: undefined }))).code).toBe('SETTINGS_INVALID');
});

test('a hostile schema costs neither the host nor the plugins', async () => {
  const { host, admin, add } = await startHost();
  const hostile = {
    stall: { type: 'string', pattern: '^(a+)+$' },
    loop: { $ref: '#/properties/loop' },
    remote: { $ref: 'https://schemas.example.com/a.json' },
    broken: { pattern: '(' },
    "x'];throw 1;//": { type: 'number' },
  };
  await add(configurable({ properties: hostile }));
  for (const key of Object.keys(hostile)) {
    const refused = failure(admin.configure('p', { [key]: `${'a'.repeat(60)}!` }));
    expect(await host.run('p', 'go')).toEqual({});
    expect((await refused).code).toBe('SETTINGS_INVALID');
  }
  await admin.configure('p', { stall: 'aaa' });
  expect(await host.stats()).toMatchObject([{ name: 'p', breaches: 0, restarts: 0 }]);

  const polluting = JSON.parse('{"properties":{"__proto__":{"default":{"polluted":1}}}}');
  await add(configurable(polluting, {}, 'q'));
  expect((await host.info('q')).settings.polluted).toBeUndefined();
  expect({}).not.toHaveProperty('polluted');
});

test('saved settings that a new version refuses are set aside, and return with a rollback', async () => {
  const { host, admin, add } = await startHost();
  const warnings: string[] = [];
  host.on('warning', ({ message }) => warnings.push(message));
  const update = (settings, version) =>
    admin.update(writeFolder(configurable(settings, { version, more: 'migrate() {}' })), {
      approve,
    });
  await add(configurable());
  const saved = { wpm: 250, label: 'x', look: { dark: true, size: 1 } };
  await admin.configure('p', saved);

  const next = { wpm: { enum: ['slow', 'fast'], default: 'slow' }, label: {} };
  await update({ properties: next }, '2.0.0');
  expect(warnings).toEqual([
    'p@2.0.0 does not accept the saved settings wpm, look, so they are not used.',
  ]);
  expect(await host.run('p', 'go')).toEqual({ wpm: 'slow', label: 'x' });
  expect((await host.info('p')).settings).toEqual({ wpm: 'slow', label: 'x' });
  await admin.rollback('p');
  expect(await host.run('p', 'go')).toEqual(saved);

  await update({ properties: next }, '2.0.0');
  await admin.configure('p', { label: 'y' });
  await update({ properties: { label: { type: 'number' } }, required: ['label'] }, '3.0.0');
  expect(await host.list()).toMatchObject([
    { state: 'inactive', reason: 'it needs the settings label' },
  ]);
});

test('keepData keeps settings, and a plain uninstall erases them', async () => {
  const { host, admin, add, dir } = await startHost();
  await add(configurable());
  await admin.configure('p', { label: 'marker-7f3a' });
  await admin.uninstall('p', { keepData: true });
  await add(configurable(undefined, { more: `install: (ctx) => {}` }));
  expect(await host.run('p', 'go')).toMatchObject({ label: 'marker-7f3a' });
  expect(filesHolding(dir, 'marker-7f3a')).not.toEqual([]);
  await admin.uninstall('p');
  expect(filesHolding(dir, 'marker-7f3a')).toEqual([]);
  await add(configurable());
  expect(await host.run('p', 'go')).toEqual(defaults);
});
