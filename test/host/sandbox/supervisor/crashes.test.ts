import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { hook } from '../../../../host/index.ts';
import { isAlive, startApplication } from '../../../support/application.ts';
import {
  actionPlugin,
  failure,
  hookPlugin,
  startAction,
  startHost,
} from '../../../support/host.ts';

const WAIT = { timeout: 30_000 };
const STUCK = 'Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1)';
/** Takes memory faster than V8 checks for it. */
const BALLOON = `'x'.repeat(2 ** 29 - 100).split('')`;
/** Says that it is running, then waits for `input` ms. */
const LINGER = `console.log('in'); await new Promise((resolve) => setTimeout(resolve, input));`;

const statsOf = async (host, name) => (await host.stats()).find((stats) => stats.name === name);
const isolationOf = async (host, name) => (await host.info(name)).isolation;

test.each([
  ['cannot be interrupted', STUCK, ['CPU_LIMIT']],
  ['outgrows its process', BALLOON, ['MEMORY_LIMIT', 'PLUGIN_CRASHED', 'CPU_LIMIT']],
])(
  'a plugin that %s is named and gets its own runner, and bystanders go on',
  async (_, abuse, codes) => {
    const { host, add, logs, dir } = await startHost({
      limits: { memoryMb: 32, cpuMs: 1500, timeoutMs: 30_000 },
    });
    await add(actionPlugin('abuser', `if (input) ${abuse};`));
    await add(actionPlugin('reader', `await ctx.storage.get('k'); ${LINGER} return 'read';`));
    await add(
      actionPlugin(
        'writer',
        `const n = await ctx.storage.update('n', (n = 0) => n + 1); ${LINGER} return n;`,
      ),
    );

    const reading = host.run('reader', 'go', 5000);
    const writing = failure(host.run('writer', 'go', 20_000));
    await vi.waitUntil(() => logs.length === 2, WAIT);
    expect(await failure(host.run('abuser', 'go', true))).toMatchObject({
      code: expect.toBeOneOf(codes),
      plugin: 'abuser',
    });
    expect(await reading).toBe('read');
    const { code, plugin } = await writing;
    expect([code, plugin]).toEqual(['INTERRUPTED', undefined]);
    expect(await host.run('writer', 'go', 0)).toBe(2);

    await host.close();
    const next = (await startHost({ dir })).host;
    for (const name of ['abuser', 'reader', 'writer']) await next.run(name, 'go', 0);
    const [abuser, reader, writer] = await next.stats();
    expect([abuser!.breaches, reader!.breaches, writer!.breaches]).toEqual([1, 0, 0]);
    expect([abuser!.pid === reader!.pid, reader!.pid === writer!.pid]).toEqual([false, true]);
  },
);

describe('when a runner crashes', () => {
  test('the plugins that were running are separated, and only a repeat convicts', async () => {
    const { host, add, logs } = await startHost();
    for (const name of ['a', 'b', 'idle'])
      await add(actionPlugin(name, `${LINGER} return 'done';`));
    await host.run('idle', 'go', 0);
    const [a, b] = [failure(host.run('a', 'go', 8000)), host.run('b', 'go', 1500)];
    await vi.waitUntil(() => logs.length === 3, WAIT);
    process.kill((await statsOf(host, 'a')).pid, 'SIGABRT');

    await vi.waitUntil(() => logs.length === 5, WAIT);
    const { pid } = await statsOf(host, 'a');
    expect(pid).not.toBe((await statsOf(host, 'b')).pid);
    process.kill(pid, 'SIGABRT');
    expect(await a).toMatchObject({ code: 'PLUGIN_CRASHED', plugin: 'a' });
    expect(await b).toBe('done');
    expect(await Promise.all(['a', 'b', 'idle'].map((name) => isolationOf(host, name)))).toEqual([
      'process',
      'shared',
      'shared',
    ]);
  });

  test('work in the background is suspected too', async () => {
    const { host, add, logs } = await startHost();
    await add(actionPlugin('ticker', `setTimeout(() => { console.log('in'); for (;;); }, 50);`));
    await add(actionPlugin('caller', `${LINGER} return 'done';`));
    await host.run('caller', 'go', 0);
    const { pid } = await statsOf(host, 'caller');
    const call = host.run('caller', 'go', 1500);
    await host.run('ticker', 'go');
    await vi.waitUntil(() => logs.length === 3, { ...WAIT, interval: 5 });
    process.kill(pid, 'SIGABRT');
    expect(await call).toBe('done');
    expect((await statsOf(host, 'caller')).breaches).toBe(0);
  });

  test('a chain runs again, but for the steps that had effects', async () => {
    const { host, add, logs, errors } = await startHost({ hooks: { h: hook.filter() } });
    await add(hookPlugin('pure', `(v) => { v.push('pure'); }`));
    await add(
      hookPlugin(
        'writer',
        `async (v, ctx) => { v.push(await ctx.storage.update('n', (n = 0) => n + 1)); }`,
      ),
    );
    await add(hookPlugin('slow', `async (v) => { const input = v[0]; ${LINGER} v.push('slow'); }`));
    expect(await host.call('h', [0])).toEqual([0, 'pure', 1, 'slow']);
    const { pid } = await statsOf(host, 'slow');
    const call = host.call('h', [1000]);
    await vi.waitUntil(() => logs.length === 2, { ...WAIT, interval: 5 });
    process.kill(pid, 'SIGKILL');
    expect(await call).toEqual([1000, 'pure', 'slow']);
    expect(errors).toMatchObject([
      { code: 'INTERRUPTED', message: expect.stringContaining('"writer"') },
    ]);
    expect(await host.call('h', [0])).toEqual([0, 'pure', 3, 'slow']);
  });
});

test('a call to a frozen runner is run again elsewhere', async () => {
  const { host, add } = await startHost({ limits: { timeoutMs: 1000 } });
  for (const name of ['a', 'b']) await add(actionPlugin(name, 'return 1;'));
  for (const name of ['a', 'b']) await host.run(name, 'go');
  const { pid } = await statsOf(host, 'a');
  process.kill(pid, 'SIGSTOP');
  expect(await host.run('a', 'go')).toBe(1);
  expect([isAlive(pid), (await statsOf(host, 'a')).breaches]).toEqual([false, 0]);
});

test('others answer while one plugin spins', async () => {
  const { host, add, logs } = await startHost({ limits: { cpuMs: 50_000, timeoutMs: 50_000 } });
  await add(actionPlugin('spinner', `console.log('in'); for (;;);`));
  await add(actionPlugin('neighbour', `return ctx.storage.update('n', (n = 0) => n + 1);`));
  const spin = failure(host.run('spinner', 'go'));
  await vi.waitUntil(() => logs.length === 1, WAIT);
  for (let n = 1; n <= 20; n++) expect(await host.run('neighbour', 'go')).toBe(n);
  const { pid } = await statsOf(host, 'spinner');
  await host.close();
  expect((await spin).code).toBeOneOf(['INTERRUPTED', 'HOST_CLOSED']);
  expect(isAlive(pid)).toBe(false);
});

test('runners killed at random under load lose no acknowledged write and repeat none', async () => {
  const { host, add } = await startHost();
  const names = ['a', 'b', 'c'];
  const body = `if (!input) return ctx.storage.get('ids');
    await ctx.storage.update('ids', (ids = {}) => ({ ...ids, [input]: (ids[input] ?? 0) + 1 }));`;
  for (const name of names) await add(actionPlugin(name, body));
  const acknowledged = new Map(names.map((name) => [name, [] as number[]]));
  const codes = new Set();
  let killing = true;
  let lastId = 0;
  const workers = [...names, ...names].map(async (name) => {
    while (killing) {
      const id = ++lastId;
      await host.run(name, 'go', id).then(
        () => acknowledged.get(name)!.push(id),
        (error) => codes.add(error.code),
      );
    }
  });
  for (let kills = 0, seed = 7; kills < 8;) {
    await sleep((seed = (seed * 48_271) % 2_147_483_647) % 120);
    const pid = (await host.stats()).find((stats) => stats.pid)?.pid;
    if (pid && process.kill(pid, 'SIGKILL')) kills++;
    await vi.waitUntil(() => !pid || !isAlive(pid), { ...WAIT, interval: 5 });
  }
  killing = false;
  await Promise.all(workers);

  expect([...codes]).toEqual(['INTERRUPTED']);
  for (const name of names) {
    const stored = (await host.run(name, 'go')) as Record<number, number>;
    expect(acknowledged.get(name)!.filter((id) => !stored[id])).toEqual([]);
    expect(new Set(Object.values(stored))).toEqual(new Set([1]));
    expect(await statsOf(host, name)).toMatchObject({ breaches: 0 });
  }
});

test.each(['shared', 'process'])(
  'a %s runner dies with the application, even with an isolate stuck',
  async (isolation) => {
    const { dir } = await startAction(`if (input) { await ctx.storage.get('k'); ${STUCK}; }`);
    const { child, lines } = startApplication(
      { dir, isolation, limits: { cpuMs: 100_000, timeoutMs: 100_000 } },
      `await host.run('p', 'go');
    const [{ pid }] = await host.stats();
    setTimeout(() => console.log(pid), 300);
    await host.run('p', 'go', true);`,
    );
    await vi.waitUntil(() => lines.length > 0, WAIT);
    expect(isAlive(Number(lines[0]))).toBe(true);
    child.kill('SIGKILL');
    await vi.waitUntil(() => !isAlive(Number(lines[0])), WAIT);
  },
);

test("a write through another call's ctx is not repeated", async () => {
  const body = `const n = await (storage ??= ctx.storage).update('n', (n = 0) => n + 1); ${LINGER} return n;`;
  const { go, host, logs } = await startAction(body, {}, { top: 'let storage;' });
  const calls = [failure(go(20_000)), failure(go(20_000))];
  await vi.waitUntil(() => logs.length === 2, WAIT);
  process.kill((await statsOf(host, 'p')).pid, 'SIGKILL');
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual([
    'INTERRUPTED',
    'INTERRUPTED',
  ]);
  expect(await go(0)).toBe(3);
});

test('closing the host rejects a hook call, and does not skip its handler', async () => {
  const { host, add, logs } = await startHost({ hooks: { h: hook.filter() } });
  await add(hookPlugin('p', `async (input) => { ${LINGER} }`));
  const call = failure(host.call('h', 9000));
  await vi.waitUntil(() => logs.length === 1, WAIT);
  await host.close();
  expect((await call).code).toBe('HOST_CLOSED');
});

test('a runner that cannot be spawned fails the call, not the application', async () => {
  const { dir } = await startAction('return 1;');
  const { lines, exited } = startApplication(
    { dir },
    `const fs = await import('node:fs');
    (await import('node:child_process')).execFileSync('prlimit', ['--pid', String(process.pid), '--nofile=128']);
    const held = [];
    try { for (;;) held.push(fs.openSync('/dev/null')); } catch { fs.closeSync(held.pop()); fs.closeSync(held.pop()); }
    const first = await host.run('p', 'go').catch((error) => error.code);
    held.forEach((fd) => fs.closeSync(fd));
    console.log(first, await host.run('p', 'go'));`,
  );
  expect([await exited, lines]).toEqual([0, ['RUNTIME_UNAVAILABLE 1']]);
});
