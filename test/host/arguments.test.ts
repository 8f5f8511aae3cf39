import { expect, test } from 'vitest';
import { actionPlugin, failure, startAction, startHost } from '../support/host.ts';
import { writeFolder } from '../support/packages.ts';

test('a misspelt or mistyped option is refused before it can cost data', async () => {
  const { host, admin, go } = await startAction(
    'return ctx.storage.update("n", (n = 0) => n + 1);',
  );
  await go();
  const other = writeFolder(actionPlugin('q', ''));
  const refused: [string, unknown[], string][] = [
    ['uninstall', ['p', { keepdata: true }], 'did you mean "keepData"'],
    ['uninstall', ['p', { dryRun: true }], 'unknown key "dryRun"'],
    ['uninstall', ['p', { keepData: 0 }], 'keepData'],
    ['uninstall', ['p', true], 'expected object'],
    ['install', [other, { dryrun: true, approve: () => true }], 'did you mean "dryRun"'],
    ['install', [other, { approve: true }], 'approve: expected a function'],
    ['install', [other, { signal: {} }], 'signal'],
    ['update', ['p', { settings: {} }], 'unknown key "settings"'],
    ['ensure', [other, { settings: 'a=1' }], 'settings'],
    ['rollback', ['p', { requirements: false }], 'unknown key "requirements"'],
    ['disable', ['p', { untilrestart: true }], 'did you mean "untilRestart"'],
    ['sync', [{ format: 1, plugins: [] }, { dry: true }], 'unknown key "dry"'],
    ['eval', ['1', { dependencies: ['a'] }], 'dependencies'],
    ['outdated', [{ onProgress: 1 }], 'onProgress'],
    ['audit', [{ limit: 0 }], 'limit'],
    ['createToken', ['admin', { expires: 1 }], 'unknown key "expires"'],
  ];
  for (const [method, args, named] of refused) {
    expect(await failure((admin as any)[method](...args)), method).toMatchObject({
      code: 'ARGUMENT_INVALID',
      message: expect.stringContaining(named),
    });
  }
  expect((await host.list()).map(({ name }) => name)).toEqual(['p']);
  expect(await go()).toBe(2);
});

test.each([[undefined], [null], [7], [{}], [['p']]])(
  'every method refuses a first argument of %s with an error of its own',
  async (junk) => {
    const { host, admin, add } = await startHost();
    await add(actionPlugin('p', ''));
    const methods: [any, string][] = [
      [admin, 'install update ensure rollback uninstall purge enable disable configure'],
      [admin, 'eval setSecret sync createToken revokeToken'],
      [host, 'call callDetailed run emit info subscribe on forUser'],
      [host.forUser('u'), 'settings configure'],
      [host.variables, 'get set delete'],
    ];
    const outcomes: string[] = [];
    for (const [target, names] of methods) {
      for (const name of names.split(' ')) {
        const error = await (async () => target[name](junk, {}))().then(
          () => 'no error',
          (reason) => reason,
        );
        if (error.name !== 'PlugpenError') outcomes.push(`${name}: ${error}`);
      }
    }
    expect(outcomes).toEqual([]);
    expect(await host.list()).toMatchObject([{ name: 'p', state: 'enabled' }]);
  },
);

test('a listener for an event that the host does not have is refused', async () => {
  const { host } = await startHost();
  expect(() => host.on('error' as any, () => {})).toThrow(/pluginError/);
  expect(() => host.on('log', undefined as any)).toThrow(/expected a function/);
  expect(() => host.subscribe('*', undefined as any)).toThrow(/expected a function/);
});

test('a misspelt option of emit is refused, from the application and from a plugin', async () => {
  const { host, go } = await startAction('await ctx.emit("A", 1, { delay: 5 });');
  for (const emitted of [() => host.emit('A', 1, { delay: 5 } as any), go])
    expect((await failure(emitted())).message).toContain('did you mean "delayMs"');
});
