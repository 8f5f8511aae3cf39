import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { hook } from '../../../host/index.ts';
import { actionPlugin, failure, hookPlugin, startAction, startHost } from '../../support/host.ts';

test.runIf(process.platform === 'linux')(
  'a runner has no environment, and may read only its own files',
  async () => {
    const { go, host } = await startAction('');
    await go();
    const { pid } = (await host.stats())[0]!;
    expect(readFileSync(`/proc/${pid}/environ`, 'utf8')).toBe('');
    const flags = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
    expect(flags).toEqual(expect.arrayContaining(['--permission', '--no-node-snapshot']));
    expect(
      flags.filter((flag) => flag.startsWith('--allow')).map((flag) => flag.replace(/=.*\//, ' ')),
    ).toEqual([
      '--allow-addons',
      '--allow-worker',
      '--allow-fs-read sandbox',
      expect.stringMatching(/^--allow-fs-read .*\.node$/),
      `--allow-fs-read koffi-linux-${process.arch}`,
    ]);
  },
);

test('a plugin that rewrites its own requests gains nothing', async () => {
  const { host, add } = await startHost();
  await add(
    actionPlugin(
      'victim',
      `await ctx.storage.update('k', (v) => v ?? 'secret'); return ctx.storage.get('k');`,
    ),
  );
  const forger = `
    const { push } = Array.prototype;
    Array.prototype.push = function (request) {
      Array.prototype.push = push;
      return push.call(this, Object.assign(request, input));
    };
    return ctx.storage.get('k').then((value) => ['got', value], (error) => error.code);`;
  await add(actionPlugin('forger', forger));
  await host.run('victim', 'go');
  const forge = (fields) => host.run('forger', 'go', fields);
  expect(await forge({ method: 'constructor' })).toBe('PERMISSION_DENIED');
  expect(await forge({ args: '{"key":' })).toBe('VALUE_INVALID');
  expect(await forge({ args: '['.repeat(9000) + ']'.repeat(9000) })).toBe('VALUE_TOO_LARGE');
  expect(await forge({ call: 1, instance: 1, args: '{"key":"k","plugin":"victim"}' })).toEqual([
    'got',
    undefined,
  ]);
  expect(await host.run('victim', 'go')).toBe('secret');
});

test('a corrupt value is blamed on its maker, not on the next plugin', async () => {
  const { host, add, errors } = await startHost({ hooks: { h: hook.filter() } });
  await add(hookPlugin('first', '(n) => n + 1'));
  await add(
    hookPlugin(
      'corrupt',
      `() => { Array.prototype.toJSON = () => ['Function']; return new Date(); }`,
    ),
  );
  await add(hookPlugin('next', '(n) => n * 10'));
  expect([await host.call('h', 1), await host.call('h', 1)]).toEqual([20, 20]);
  expect(errors.map(({ code, plugin }) => `${plugin} ${code}`)).toEqual([
    'corrupt VALUE_INVALID',
    'corrupt VALUE_INVALID',
  ]);
});

test('a plugin cannot claim a code or blame another', async () => {
  const top = `import { PlugpenError } from 'plugpen/sdk';`;
  const { go } = await startAction(
    `throw new PlugpenError('QUARANTINED', 'no', { plugin: 'other' });`,
    {},
    { top },
  );
  expect(await failure(go())).toMatchObject({ code: 'PLUGIN_THREW', plugin: 'p' });
});

test("nothing reaches the host's prototypes", async () => {
  const { go } = await startAction(`
    const value = JSON.parse('{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}');
    if (input) value.date = new Date(0);
    await ctx.storage.set('__proto__', value);
    return ctx.storage.get('__proto__');`);
  for (const tagged of [false, true]) {
    const value = await go(tagged);
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(Object.hasOwn(value, '__proto__')).toBe(true);
  }
  expect(({} as any).polluted).toBeUndefined();
});

test('no path or stack of the host reaches a plugin', async () => {
  const { go, dir } = await startAction(`
    const errors = [input, new Error(), await ctx.storage.get(5).catch((e) => e), await import('node:' + 'nope').catch((e) => e)];
    await new Promise((resolve) => setTimeout(() => resolve(errors.push(new Error()))));
    return errors.map((error) => error.stack).join();`);
  const seen = await go(new Error('from the host'));
  expect(seen).toContain('from the host');
  for (const secret of [process.cwd(), dir, 'runner.cjs', 'node:internal'])
    expect(seen).not.toContain(secret);
});

test('control characters in logs and errors are spelled out', async () => {
  const text = JSON.stringify('a\x1b[2J\x9b\r\u202e\nb');
  const { go, logs } = await startAction(`console.log(${text}); throw new Error(${text});`);
  const error = await failure(go());
  const shown = 'a\\u001b[2J\\u009b\\u000d\\u202e\nb';
  for (const seen of [logs[0], error.message, (error.cause as Error).stack])
    expect(seen).toContain(shown);
});
