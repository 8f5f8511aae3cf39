import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { hook } from '../../../../host/index.ts';
import { failure, hookPlugin, startHost } from '../../../support/host.ts';

async function hostWith(declared, handlers: Record<string, string | [string, object]>) {
  const started = await startHost({ hooks: { h: declared } });
  for (const [name, handler] of Object.entries(handlers)) {
    const [code, connection] = typeof handler === 'string' ? [handler] : handler;
    await started.add(hookPlugin(name, code, connection));
  }
  return started;
}

/** The first call starts the plugins one by one; the second walks them in one trip. */
async function twice(call: () => Promise<unknown>) {
  const cold = await call();
  expect(await call()).toEqual(cold);
  return cold;
}

describe('filter', () => {
  test('passes on results and mutations, and leaves the caller its own value', async () => {
    const { host } = await hostWith(hook.filter(), {
      one: '(v) => ({ ...v, one: new Date(1) })',
      two: '(v) => { v.two = v.one.getTime() + 1; }',
    });
    const input = { n: 0 };
    expect(await twice(() => host.call('h', input))).toEqual({ n: 0, one: new Date(1), two: 2 });
    expect(input).toEqual({ n: 0 });
  });

  test('keeps falsy results', async () => {
    const { host } = await hostWith(hook.filter(), { one: '(v) => v.next', two: '() => {}' });
    for (const next of [null, 0, '', false]) expect(await host.call('h', { next })).toBe(next);
  });

  test('skips a failing handler, drops its changes and reports it', async () => {
    const { host, errors } = await hostWith(hook.filter(), {
      one: '(v) => v + 1',
      bad: 'async () => { throw new TypeError("nope"); }',
      odd: '() => ({ f() {} })',
      two: '(v) => v * 10',
    });
    expect(await twice(() => host.call('h', 1))).toBe(20);
    expect(errors.slice(0, 2)).toMatchObject([
      {
        code: 'PLUGIN_THREW',
        plugin: 'bad',
        message: expect.stringContaining('hooks.h: TypeError: nope'),
      },
      { code: 'VALUE_INVALID', plugin: 'odd', message: expect.stringContaining('a function at f') },
    ]);
  });

  test('rejects at the first failure when the hook says so', async () => {
    const { host, logs } = await hostWith(hook.filter({ onError: 'fail' }), {
      bad: '() => { throw "plain"; }',
      later: '() => console.log("ran")',
    });
    expect(await failure(host.call('h', 1))).toMatchObject({ code: 'PLUGIN_THREW', plugin: 'bad' });
    expect(logs).toEqual([]);
  });

  test('tells who stopped the chain', async () => {
    const { host } = await hostWith(hook.filter(), {
      one: '(v, { stopChain }) => { if (v > 0) stopChain(); return v + 1; }',
      two: '(v) => v * 10',
    });
    expect(await host.callDetailed('h', 0)).toEqual({
      value: 10,
      stoppedBy: undefined,
      errors: [],
    });
    expect(await host.callDetailed('h', 1)).toEqual({ value: 2, stoppedBy: 'one', errors: [] });
  });

  test('ignores stopChain from a handler that then fails', async () => {
    const { host } = await hostWith(hook.filter(), {
      bad: '(v, ctx) => { ctx.stopChain(); throw new Error(); }',
      two: '(v) => v + 1',
    });
    expect(await host.call('h', 1)).toBe(2);
  });
});

test('first gives the first result, and asks no further', async () => {
  const { host, logs } = await hostWith(hook.first(), {
    one: '(v) => (v === 1 ? null : undefined)',
    two: '(v) => { console.log(v); return v === 2 ? "two" : undefined; }',
  });
  expect([await host.call('h', 2), await host.call('h', 1), await host.call('h', 3)]).toEqual([
    'two',
    null,
    undefined,
  ]);
  expect(logs).toEqual(['2', '3']);
});

test('collect gives every result, each from the original input', async () => {
  const { host } = await hostWith(hook.collect(), {
    one: '(v) => v.push(1)',
    none: '() => {}',
    two: '(v, ctx) => { ctx.stopChain(); return v; }',
    late: '() => "late"',
  });
  expect(await twice(() => host.call('h', []))).toEqual([1, []]);
});

test('collect carries results that together pass the size of one value', async () => {
  const big = '() => "é".repeat(3_000_000)';
  const { host } = await hostWith(hook.collect(), { a: big, b: big, c: big });
  const lengths = async () => (await host.call('h')).map((text) => text.length);
  expect(await twice(lengths)).toEqual([3e6, 3e6, 3e6]);
});

test('notify waits for every handler, and ignores what they return', async () => {
  const slow =
    'async (v) => { await new Promise((r) => setTimeout(r, 20)); console.log(v); return () => {}; }';
  const { host, logs, errors } = await hostWith(hook.notify(), { one: slow, two: slow });
  expect(await host.call('h', 'x')).toBeUndefined();
  expect({ logs, errors }).toEqual({ logs: ['x', 'x'], errors: [] });
});

describe('around', () => {
  const double = (n) => n * 2;

  test('changes the input before the function and the result after it', async () => {
    const { host } = await hostWith(hook.around(), {
      late: ['(out, ctx) => `${ctx.input} gave ${out}`', { at: 'after' }],
      early: '(n) => n + 1',
    });
    expect(await twice(() => host.call('h', 1, double))).toBe('2 gave 4');
  });

  test('lets the first instead win, even with no result, and reports the conflict', async () => {
    const { host } = await hostWith(hook.around(), {
      loser: ['() => "loser"', { at: 'instead' }],
      winner: ['(n) => (n ? "winner" : undefined)', { at: 'instead', before: ['loser'] }],
    });
    const warnings = [];
    host.on('warning', (warning) => warnings.push(warning));
    expect([await host.call('h', 1, double), await host.call('h', 0, double)]).toEqual([
      'winner',
      undefined,
    ]);
    expect(warnings).toMatchObject([
      { plugin: 'loser', message: expect.stringContaining('"winner"') },
    ]);
    expect((await host.info('loser')).warnings).toEqual([warnings[0].message]);
  });

  test('falls back to the function when instead fails, and passes on its own errors', async () => {
    const { host } = await hostWith(hook.around(), {
      bad: ['() => { throw 1; }', { at: 'instead' }],
    });
    expect(await host.call('h', 2, double)).toBe(4);
    const mine = new Error('mine');
    await expect(host.call('h', 2, () => Promise.reject(mine))).rejects.toBe(mine);
    expect((await failure(host.call('h', 2))).code).toBe('ARGUMENT_INVALID');
  });

  test('checks inputs and results against their own schemas', async () => {
    const { host, errors } = await hostWith(
      hook.around({ inputSchema: z.number(), schema: z.string() }),
      {
        early: '() => "not a number"',
        late: ['() => 5', { at: 'after' }],
      },
    );
    expect(await host.call('h', 1, String)).toBe('1');
    expect(errors.map((error) => error.plugin)).toEqual(['early', 'late']);
  });
});

describe('a result schema', () => {
  test('keeps a wrong result from the next plugin, and passes on its own output', async () => {
    const { host, errors } = await hostWith(hook.filter({ schema: z.object({ n: z.number() }) }), {
      extra: '(v) => ({ n: v.n + 1, smuggled: true })',
      bad: '(v, ctx) => { ctx.stopChain(); return { n: "x" }; }',
      last: '(v) => ({ n: v.n * 10 + Object.keys(v).length })',
    });
    expect(await twice(() => host.call('h', { n: 1 }))).toEqual({ n: 21 });
    expect(errors[0]).toMatchObject({
      code: 'RESULT_INVALID',
      plugin: 'bad',
      message: expect.stringContaining('n: '),
    });
  });

  test('makes first go on to the next plugin', async () => {
    const { host } = await hostWith(hook.first({ schema: z.number() }), {
      none: '() => {}',
      bad: '() => "x"',
      good: '() => 7',
    });
    expect(await twice(() => host.call('h', 0))).toBe(7);
  });
});

test('a hook with no handler gives its neutral result', async () => {
  const hooks = { a: hook.filter(), b: hook.first(), c: hook.collect(), d: hook.notify() };
  const { host } = await startHost({ hooks });
  expect(await Promise.all(Object.keys(hooks).map((name) => host.call(name, 1)))).toEqual([
    1,
    undefined,
    [],
    undefined,
  ]);
  expect((await failure(host.call('constructor', 1))).code).toBe('UNKNOWN_HOOK');
});
