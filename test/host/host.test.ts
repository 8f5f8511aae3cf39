import { copyFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { createHost } from '../../host/index.ts';
import { startApplication } from '../support/application.ts';
import { actionPlugin, failure, startAction, startHost } from '../support/host.ts';
import { tempDir } from '../support/packages.ts';

test.each([
  [{ dir: undefined }, 'dir'],
  [{ limits: { cpuMs: -1 } }, 'limits.cpuMs'],
  [{ limit: {} }, 'limit'],
  [{ hooks: { h: () => {} } }, 'hooks.h'],
  [{ policy: { callers: { a: { can: ['fly'] } } } }, 'policy.callers.a.can[0]'],
])('names the wrong option in %j', async (options, named) => {
  const error = await failure(createHost({ dir: tempDir(), ...options } as any));
  expect(error).toMatchObject({ code: 'OPTIONS_INVALID', message: expect.stringContaining(named) });
});

test('refuses a store that is damaged', async () => {
  const dir = tempDir();
  writeFileSync(path.join(dir, 'plugpen.db'), 'x'.repeat(5000));
  expect((await failure(createHost({ dir }))).code).toBe('STORE_FAILED');
});

test('after close, a copy of the database file alone holds every write', async () => {
  const { host, go, dir } = await startAction('return ctx.storage.update("n", (n = 0) => n + 1);');
  await go();
  await host.close();
  const copy = tempDir();
  copyFileSync(path.join(dir, 'plugpen.db'), path.join(copy, 'plugpen.db'));
  expect(await (await startHost({ dir: copy })).host.run('p', 'go')).toBe(2);
});

test('starts a plugin once, on first use, and stops it on close', async () => {
  const lifecycle = `start: () => console.log('start'), stop: () => console.log('stop')`;
  const { host, go, logs } = await startAction(
    'return ++count;',
    {},
    { top: 'let count = 0;', more: lifecycle },
  );
  expect(logs).toEqual([]);
  expect(await Promise.all([go(), go(), go()])).toEqual([1, 2, 3]);
  const last = go();
  await host.close();
  expect([await last, logs]).toEqual([4, ['start', 'stop']]);
  expect((await failure(go())).code).toBe('HOST_CLOSED');
});

test('gives each plugin its own globals', async () => {
  const { host, add } = await startHost();
  const body =
    'if (input) Object.prototype.mark = globalThis.own = input; return [globalThis.own, [].mark];';
  for (const name of ['a', 'b']) await add(actionPlugin(name, body));
  expect(await host.run('a', 'go', 1)).toEqual([1, 1]);
  expect(await host.run('b', 'go')).toEqual([undefined, undefined]);
});

test('names the actions that a plugin has when asked for another', async () => {
  const { host } = await startAction('');
  expect(await failure(host.run('p', 'toString'))).toMatchObject({
    code: 'UNKNOWN_ACTION',
    hint: 'Its actions are: go.',
  });
});

test('passes console output on, with its level', async () => {
  const { host, go } = await startAction(`
    const loop = { list: [1n, 'a'] }; loop.self = loop;
    console.warn('%s of %d%%', 'half', '50', loop);
    ctx.log.debug(new Map([[1, new Set([2])]]));`);
  const lines = [];
  host.on('log', (line) => lines.push(line));
  await go();
  expect(lines).toEqual([
    { plugin: 'p', level: 'warn', message: 'half of 50% { list: [ 1n, "a" ], self: [Circular] }' },
    { plugin: 'p', level: 'debug', message: 'Map { 1 => Set [ 2 ] }' },
  ]);
});

test('runs timers in order, and after the call has ended', async () => {
  const { go, logs } = await startAction(`
    const seen = [];
    clearTimeout(setTimeout(() => seen.push('cleared')));
    setTimeout((word) => seen.push(word), 0, 'timer').unref();
    queueMicrotask(() => seen.push('microtask'));
    await new Promise((resolve) => {
      const id = +setInterval(() => seen.push('tick') === 4 && resolve(clearInterval(id)), 5);
    });
    setTimeout(() => console.log('later', seen.length), 30);
    return seen;`);
  expect(await go()).toEqual(['microtask', 'timer', 'tick', 'tick']);
  await vi.waitFor(() => expect(logs).toEqual(['later 4']), { timeout: 10_000 });
});

test.each(['await host.close();', ''])(
  'lets the application exit after a call and %j',
  async (ending) => {
    const { dir } = await startAction('setInterval(() => {}, 10); return 7;');
    const { exited, lines } = startApplication(
      { dir },
      `console.log(await host.run('p', 'go')); ${ending} console.log('end');`,
    );
    expect([await exited, lines]).toEqual([0, ['7', 'end']]);
  },
);

test('says so when the runtime does not start', async () => {
  const { dir } = await startAction('');
  const addon = path.join(tempDir(), 'broken.node');
  writeFileSync(addon, 'not an addon');
  const { host } = await startHost({ dir, runtime: { node: process.execPath, addon } });
  expect((await failure(host.run('p', 'go'))).code).toBe('RUNTIME_UNAVAILABLE');
});
