/** A plugin that has proved quick is entered on its runner's main thread, and cut if it is slow. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { hook } from '../../../host/index.ts';
import { isAlive, startApplication } from '../../support/application.ts';
import { actionPlugin, failure, hookPlugin, startAction, startHost } from '../../support/host.ts';

const STUCK = 'Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1)';
const SLOW = 'for (const end = Date.now() + 200; Date.now() < end; );';
const ROOMY = { cpuMs: 5000 };

async function warmUp(call: () => Promise<unknown>) {
  for (let round = 0; round < 30; round++) await Promise.all(Array.from({ length: 20 }, call));
}

async function statsOf(host, name = 'p') {
  return (await host.stats()).find((one) => one.name === name);
}

/** A turn may go by thread for reasons of timing, so `attempt` is repeated until one was cut. */
async function untilCut(host, quick: () => Promise<unknown>, attempt: (n: number) => unknown) {
  for (let attempts = 1; attempts <= 30; attempts++) {
    await warmUp(quick);
    await attempt(attempts);
    if ((await statsOf(host)).restarts > 0) return;
  }
  expect.unreachable('No turn was cut.');
}

test('a direct turn serves storage, timers, natives, large results, logs and rejections', async () => {
  const { go, errors, logs } = await startAction(`
    if (!input) return;
    Promise.reject(new Error('stray'));
    console.log('first');
    const { host } = new URL('https://EXAMPLE.com');
    const stored = ctx.storage.set('k', new Uint8Array(1e5));
    console.log('second');
    await stored;
    await new Promise((resolve) => setTimeout(resolve, 5));
    return [(await ctx.storage.get('k')).length, host, input];`);
  await warmUp(() => go());
  await sleep(500);
  await warmUp(() => go());
  const long = 'x'.repeat(1e5);
  expect(await go(long)).toEqual([1e5, 'example.com', long]);
  expect([logs, errors[0]!.message]).toEqual([['first', 'second'], expect.stringMatching('stray')]);
});

test.each([
  ['its handler', SLOW],
  ['a microtask', `await 0; ${SLOW}`],
  ['natives', `for (const end = Date.now() + 200; Date.now() < end; ) new URL('https://é.com');`],
])('a call that is slow in %s answers, with each effect made once', async (_, slow) => {
  const { host, go, logs } = await startAction(
    `if (!input) return;
    console.log('call', input);
    const counted = ctx.storage.update('n', (n = 0) => n + 1);
    ctx.storage.set('large', new Uint8Array(1e5));
    ${slow}
    return counted;`,
    { limits: ROOMY },
  );
  const attempt = async (n) => {
    const [before, slowOne, after] = await Promise.all([go(), go(n), go()]);
    expect([before, slowOne, after, logs.length]).toEqual([undefined, n, undefined, n]);
  };
  await untilCut(host, () => go(), attempt);

  // It does not earn direct entry again.
  await warmUp(() => go());
  await attempt(logs.length + 1);
  expect(await statsOf(host)).toMatchObject({ restarts: 1, breaches: 0, errors: 0 });
});

test.each([
  ['is cut', SLOW, 0],
  ['cannot be interrupted', STUCK, 1],
])('the earlier steps of a chain run once when a later one %s', async (_, slow, failed) => {
  const { host, add, logs } = await startHost({ hooks: { h: hook.filter() } });
  const counting = `async (v, ctx) => v && [await ctx.storage.update('n', (n = 0) => n + 1)]`;
  await add(hookPlugin('counts', counting));
  await add(hookPlugin('logs', `(v) => v && (console.log('once'), [...v, 'logged'])`));
  await add(hookPlugin('p', `(v) => { if (v) { ${slow} } }`));
  await untilCut(
    host,
    () => host.call('h', 0),
    async (n) => {
      const { value, errors } = await host.callDetailed('h', 1);
      expect([value, errors.length, logs.length]).toEqual([[n, 'logged'], failed, n]);
    },
  );
});

test.each([
  ['a stop function', { more: 'stop() {}' }, ''],
  ['a timer', {}, 'globalThis.timer ??= setTimeout(() => {}, 1e6);'],
  ['its signal', {}, 'ctx.signal;'],
  ['activation at startup', { plugpen: { activation: 'startup' } }, ''],
])('a plugin with %s is never cut', async (_, fields, first) => {
  const body = `${first} if (input) { ${SLOW} } return (globalThis.calls = (globalThis.calls ?? 0) + 1);`;
  const { go } = await startAction(body, { limits: ROOMY }, fields);
  await warmUp(() => go());
  await sleep(500);
  await warmUp(() => go());
  expect(await go(true)).toBe(1201);
});

test.each([
  ['for (;;);', 'CPU_LIMIT'],
  [STUCK, 'CPU_LIMIT'],
  ['for (;;) console.log("x".repeat(8000));', 'CPU_LIMIT'],
  ['const kept = []; for (;;) kept.push(new Array(1e5).fill(kept.length));', 'MEMORY_LIMIT'],
])('%s is one breach, and none of a neighbour', async (abuse, code) => {
  const limits = { cpuMs: code === 'CPU_LIMIT' ? 300 : 20_000, memoryMb: 32 };
  const { go, host, add } = await startAction(`if (!input) return 'idle'; ${abuse}`, { limits });
  await add(actionPlugin('neighbour', 'return 1;'));
  const neighbour = () => host.run('neighbour', 'go');
  await warmUp(() => Promise.all([go(), neighbour()]));
  await sleep(500);
  await warmUp(() => Promise.all([go(), neighbour()]));
  const [error, answer] = await Promise.all([failure(go(true)), neighbour()]);
  expect([error, answer, await go()]).toMatchObject([{ code, plugin: 'p' }, 1, 'idle']);
  const stats = [await statsOf(host), await statsOf(host, 'neighbour')];
  expect(stats).toMatchObject([{ breaches: 1 }, { breaches: 0, errors: 0 }]);
});

test.runIf(process.platform === 'linux')(
  'a runner whose main thread is stuck does not outlive the application',
  async () => {
    const { dir } = await startAction(`if (input) ${STUCK};`);
    const { lines } = startApplication(
      { dir, limits: { cpuMs: 100_000, timeoutMs: 100_000 } },
      `const warmUp = async () => { for (let i = 0; i < 600; i++) await host.run('p', 'go'); };
      await warmUp();
      await new Promise((resolve) => setTimeout(resolve, 1000));
      console.log((await host.stats())[0].pid);
      await warmUp();
      host.run('p', 'go', true);
      setTimeout(() => process.kill(process.pid, 'SIGKILL'), 30);`,
    );
    const pid = Number(await vi.waitUntil(() => lines[0], { timeout: 30_000 }));
    await vi.waitUntil(() => !isAlive(pid), { timeout: 30_000 });
    expect(isAlive(pid)).toBe(false);
  },
);

test.each([
  ['a timer that is due', 'setTimeout(done)'],
  ['the answer to a request', `ctx.storage.get('k').then(done)`],
])('%s is not lost to a cut while it waits behind calls', async (_, begin) => {
  const { go, logs } = await startAction(
    `const done = () => console.log('done');
    if (input?.begin) ${begin};
    for (const end = Date.now() + input?.ms; Date.now() < end; );`,
    { limits: ROOMY },
  );
  await warmUp(() => go());
  await sleep(500);
  // It arrives during the second call. Whether the third could go directly depends on timing.
  for (let round = 1; round <= 3; round++) {
    await warmUp(() => go());
    await Promise.all([go({ begin: true, ms: 3 }), go({ ms: 30 }), go({ ms: 200 })]);
    await vi.waitFor(() => expect(logs).toHaveLength(round), { timeout: 5000 });
  }
});
