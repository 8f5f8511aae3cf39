import { describe, expect, test, vi } from 'vitest';
import { actionPlugin, failure, plugin, startAction, startHost } from '../../support/host.ts';

const WAIT = { timeout: 30_000 };
const BURN = 'const burn = (ms) => { for (const end = Date.now() + ms; Date.now() < end; ); };';
const PAUSE = 'await new Promise((resolve) => setTimeout(resolve))';

describe('CPU', () => {
  test.each([
    ['a loop', 'for (;;);'],
    ['slices between timers', `for (;;) { burn(20); ${PAUSE}; }`],
    ['slices between host calls', `for (;;) { burn(20); await ctx.storage.get('k'); }`],
    ['a getter of the result', 'return { get x() { for (;;); } };'],
    ['a thenable', 'return { then() { for (;;); } };'],
    [
      'a getter of a thrown value',
      `throw Object.defineProperty(new Error(), 'message', { get() { for (;;); } });`,
    ],
    [
      'a getter of a stray rejection',
      `Promise.reject(Object.defineProperty(new Error(), 'stack', { get() { for (;;); } }));`,
    ],
    ['work left behind by the answer', '(async () => { for (;;) await 0; })(); return 1;'],
    ['a flood of messages', 'for (;;) clearTimeout(setTimeout(() => {}));'],
  ])('stops %s, and restarts the plugin on its next call', async (_, body) => {
    const limits = { cpuMs: 150, timeoutMs: 30_000 };
    const { go } = await startAction(
      `if (!input) return ++calls; ${body}`,
      { limits },
      { top: `let calls = 0; ${BURN}` },
    );
    expect(await go()).toBe(1);
    expect(await failure(go(true))).toMatchObject({ code: 'CPU_LIMIT', plugin: 'p' });
    expect(await go()).toBe(1);
  });

  test('is counted for each call, however many overlap', async () => {
    const { go } = await startAction(
      `burn(20); ${PAUSE}; burn(20); return 1;`,
      { limits: { cpuMs: 400 } },
      { top: BURN },
    );
    expect(await Promise.all(Array.from({ length: 30 }, go))).toHaveLength(30);
  });

  test.each(['setTimeout(() => { for (;;); }, 20)', 'setInterval(() => burn(30), 1)'])(
    'stops %s in the background',
    async (body) => {
      const { go, errors } = await startAction(
        `${body};`,
        { limits: { cpuMs: 150, backgroundCpuPercent: 5 } },
        { top: BURN },
      );
      await go();
      await vi.waitFor(
        () => expect(errors).toMatchObject([{ code: 'CPU_LIMIT', plugin: 'p' }]),
        WAIT,
      );
    },
  );
});

test.each([
  ['loading', '{}', 'for (;;);', 'CPU_LIMIT'],
  ['a top-level await', '{}', 'await new Promise(() => {});', 'TIMEOUT'],
  ['a getter of the export', '{ get hooks() { for (;;); } }', '', 'CPU_LIMIT'],
  ['install', '{ install() { new Uint8Array(1e9); } }', '', 'MEMORY_LIMIT'],
])('limits hold in %s', async (_, definition, top, code) => {
  const { add, host } = await startHost({ limits: { cpuMs: 200, timeoutMs: 2000 } });
  expect(await failure(add(plugin('p', definition, {}, { top })))).toMatchObject({
    code,
    plugin: 'p',
  });
  expect(await host.list()).toEqual([]);
});

test('limits hold in start and stop', async () => {
  const { add, host, admin, errors } = await startHost({ limits: { cpuMs: 200 } });
  await add(actionPlugin('a', '', { more: 'start() { for (;;); }' }));
  await add(actionPlugin('b', '', { more: 'stop() { for (;;); }' }));
  expect(await failure(host.run('a', 'go'))).toMatchObject({ code: 'CPU_LIMIT', plugin: 'a' });
  expect((await host.info('a')).stats.breaches).toBe(1);
  await host.run('b', 'go');
  await admin.disable('b');
  expect(errors).toMatchObject([{ code: 'CPU_LIMIT', plugin: 'b' }]);
});

test('wall time ends a call that waits, by the limit of its own plugin', async () => {
  const { add, host } = await startHost({
    limits: { timeoutMs: 20_000 },
    plugins: { hasty: { limits: { timeoutMs: 800 } } },
  });
  for (const name of ['hasty', 'patient'])
    await add(actionPlugin(name, 'await new Promise((r) => setTimeout(r, 1500)); return 1;'));
  const [error, result] = await Promise.all([
    failure(host.run('hasty', 'go')),
    host.run('patient', 'go'),
  ]);
  expect([error.code, error.plugin, result]).toEqual(['TIMEOUT', 'hasty', 1]);
});

test('storage is refused past its bytes or keys, and may always shrink', async () => {
  const body = 'return ctx.storage.set(...input).then(() => "ok", (error) => error.message);';
  const { go } = await startAction(body, { limits: { storageMb: 0.01, storageKeys: 2 } });
  expect(await go(['a', 'x'.repeat(6000)])).toBe('ok');
  expect(await go(['b', 'x'.repeat(6000)])).toContain('limits.storageMb');
  expect(await go(['a', 'x'.repeat(7000)])).toBe('ok');
  expect(await go(['b', 1])).toBe('ok');
  expect(await go(['c', 1])).toContain('limits.storageKeys');
  expect([await go(['a']), await go(['c', 1])]).toEqual(['ok', 'ok']);
});

test('values are refused past their size or depth, in both directions', async () => {
  const nest = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 0);
  const { go, host } = await startAction(
    `if (input === 'sparse') return new Array(1e9);
    if (input === 'shared') { let v = [1]; for (let i = 0; i < 9; i++) v = Array(50).fill(v); return v; }
    return typeof input === 'string' ? input + input : [input];`,
    { limits: { valueMb: 0.01, valueDepth: 10 } },
  );
  expect(await go(nest(9))).toEqual(nest(10));
  for (const input of [nest(10), 'x'.repeat(6000), 'sparse', 'shared']) {
    expect(await failure(go(input))).toMatchObject({ code: 'VALUE_TOO_LARGE', plugin: 'p' });
  }
  for (const input of [nest(11), 'x'.repeat(11_000)]) {
    const { code, plugin: blamed } = await failure(go(input));
    expect([code, blamed]).toEqual(['VALUE_TOO_LARGE', undefined]);
  }
  expect((await host.info('p')).stats.breaches).toBe(0);
});

test('host calls past the limit wait for their turn', async () => {
  const { tracingChannel } = await import('node:diagnostics_channel');
  const seen = { now: 0, most: 0 };
  const handlers: any = {
    start: () => (seen.most = Math.max(seen.most, ++seen.now)),
    asyncEnd: () => seen.now--,
  };
  const { go, host } = await startAction(
    `await Promise.all(Array.from({ length: 200 }, (_, i) => ctx.storage.set('k' + i, i)));`,
    { limits: { hostCalls: 5 } },
  );
  tracingChannel('plugpen:capability').subscribe(handlers);
  await go().finally(() => tracingChannel('plugpen:capability').unsubscribe(handlers));
  expect(seen.most).toBeOneOf([1, 2, 3, 4, 5]);
  expect((await host.info('p')).stats.storage.keys).toBe(200);
});

test('timers are refused past the limit', async () => {
  const body =
    'let n = 0; try { for (;; n++) setTimeout(() => {}, 1e6); } catch (error) { return [n, error.code]; }';
  const { go } = await startAction(body, { limits: { timers: 20 } });
  expect(await go()).toEqual([20, 'QUOTA_EXCEEDED']);
});

test('logs are cut in length and in volume, with a warning', async () => {
  const body = `console.log('x'.repeat(1e6)); for (let i = 0; i < 2000; i++) console.log('y'.repeat(900));`;
  const { go, logs } = await startAction(body, { limits: { logKbPerSecond: 4, cpuMs: 10_000 } });
  await go();
  expect(logs[0]).toHaveLength(8192);
  expect(logs.length).toBeLessThan(100);
  expect(logs).toContainEqual(expect.stringContaining('limits.logKbPerSecond'));
});

test('calls are refused at once past the queue, started or not', async () => {
  const { go } = await startAction(`${PAUSE}; return 'ok';`, { limits: { queuedCalls: 3 } });
  for (const _ of ['cold', 'warm']) {
    const results = await Promise.all(
      Array.from({ length: 5 }, () => go().catch((error) => error.code)),
    );
    expect(results).toEqual(['ok', 'ok', 'ok', 'QUOTA_EXCEEDED', 'QUOTA_EXCEEDED']);
  }
});

test('a stray rejection or a timer that throws is reported, and harms no call', async () => {
  const { go, errors, host } = await startAction(
    `Promise.reject(new Error('stray')); setTimeout(() => { throw new Error('timer'); });
    await new Promise((resolve) => setTimeout(resolve, 30)); return ++calls;`,
    {},
    { top: 'let calls = 0;' },
  );
  expect([await go(), await go()]).toEqual([1, 2]);
  expect(errors.slice(0, 2)).toMatchObject([
    { code: 'PLUGIN_THREW', plugin: 'p', message: expect.stringContaining('stray') },
    { code: 'PLUGIN_THREW', plugin: 'p', message: expect.stringContaining('timer') },
  ]);
  expect((await host.stats())[0]).toMatchObject({ calls: 2, errors: 0, breaches: 0, restarts: 0 });
});

describe('a well-behaved plugin gets no breach', () => {
  const burst = (go, count, input?) => Promise.all(Array.from({ length: count }, () => go(input)));

  test('from calls that wait behind each other', async () => {
    const { go } = await startAction(
      'burn(5); return 1;',
      { limits: { timeoutMs: 1500 } },
      { top: BURN },
    );
    expect(await burst(go, 600)).toHaveLength(600);
  });

  test('from calls that all go on when one promise settles', async () => {
    const top = `let shared; ${BURN}`;
    const { go } = await startAction(
      `await (shared ??= ctx.storage.get('k')); burn(30);`,
      { limits: { cpuMs: 500 } },
      { top },
    );
    expect(await burst(go, 50)).toHaveLength(50);
  });

  test('from a burst of large inputs', async () => {
    const { go } = await startAction(`${PAUSE}; return input.length;`, {
      limits: { memoryMb: 32 },
    });
    expect(new Set(await burst(go, 100, 'x'.repeat(1e6)))).toEqual(new Set([1e6]));
  });

  test('from an application that is blocked', async () => {
    const { go, host } = await startAction(`console.log(); await ctx.storage.get('k');`, {
      limits: { timeoutMs: 1000 },
    });
    host.on('log', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500));
    expect((await failure(go())).message).toContain('while it waited for the host');
    expect((await host.info('p')).stats.breaches).toBe(0);
  });
});

test('a call that spins in a batch of quick ones has only its own CPU budget', async () => {
  const { go } = await startAction(`while (input); ${PAUSE};`, {
    limits: { cpuMs: 300, timeoutMs: 8000 },
  });
  const burst = (spinner) => Array.from({ length: 64 }, (_, index) => go(index === spinner));
  for (let round = 0; round < 10; round++) await Promise.all(burst(-1));
  const calls = burst(60);
  await Promise.allSettled(calls);
  expect((await failure(calls[60]!)).code).toBe('CPU_LIMIT');
});
