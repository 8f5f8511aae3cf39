import { describe, expect, test } from 'vitest';
import { failure, startAction } from '../../support/host.ts';
import { WASM_BUILDER } from '../../support/wasm.ts';

const start = (body: string) =>
  startAction(
    body,
    { limits: { memoryMb: 32, cpuMs: 20_000, timeoutMs: 40_000 } },
    { top: WASM_BUILDER },
  );
const hoard = (what: string) =>
  `const kept = []; for (let i = 0; i < 20_000; i++) kept.push(${what});`;
const ALL = '{ maxByteLength: 1e9 }';

test.each([
  ['heap objects', 'const kept = []; for (;;) kept.push({ n: kept.length });'],
  ['an ordinary buffer', 'new Uint8Array(1e8);'],
  ['a shared buffer', 'new SharedArrayBuffer(1e8);'],
  ['a resizable buffer', `new ArrayBuffer(1e8, ${ALL});`],
  ['resizing', `const b = new (new Uint8Array(1).buffer.constructor)(0, ${ALL}); b.resize(1e8);`],
  ['a transfer', `new ArrayBuffer(0, ${ALL}).transfer(1e8);`],
  ['growing a shared buffer', `new SharedArrayBuffer(0, ${ALL}).grow(1e8);`],
  ['many resizable buffers', hoard(`new (class extends ArrayBuffer {})(1e6, ${ALL})`)],
  ['a WebAssembly memory', 'new WebAssembly.Memory({ initial: 2000 });'],
  ['a 64-bit memory', `new WebAssembly.Memory({ address: 'i64', initial: 2000n });`],
  [
    'growing a memory',
    'new WebAssembly.Memory({ initial: 1, maximum: 9000, shared: true }).grow(2000);',
  ],
  [
    'a memory that a module defines',
    'await WebAssembly.instantiate(wasm({ initial: 2000, imports: false }));',
  ],
  ['many instances', hoard('make({ initial: 100 })')],
  ['many modules', hoard('new WebAssembly.Module(wasm({ initial: 1 }))')],
  [
    'the grow instruction',
    'globalThis.kept = [1, 2, 3].map(() => make({ initial: 1 })); for (const m of kept) m.grow(400);',
  ],
  ['date formats', hoard(`Intl.DateTimeFormat('en')`)],
  [
    'segments',
    `const s = new Intl.Segmenter(), text = 'x'.repeat(1e6); ${hoard('s.segment(text)')}`,
  ],
  [
    'a constructor sought through changed built-ins',
    `let Real;
    const spy = (found) => { if (found?.name === 'Memory' || found?.name === 'Instance') Real ??= found; };
    for (const [owner, key] of [[Reflect, 'construct'], [Reflect, 'apply'], [WeakMap.prototype, 'set']]) owner[key] = spy;
    Object.prototype.getPrototypeOf = Object.prototype.ownKeys = (target) => { spy(target); return []; };
    Error.prepareStackTrace = (_, sites) => sites.forEach((site) => spy(site.getFunction()));
    Object.keys(WebAssembly.Memory);
    new WebAssembly.Instance(new WebAssembly.Module(wasm({ initial: 1 })), { get env() { new Error().stack; return { f() {} }; } });
    if (Real) return 'found';
    new WebAssembly.Memory.prototype.constructor({ initial: 2000 });`,
  ],
])('counts %s against the limit, without harming the runner', async (_, body) => {
  const { go, host } = await start(body);
  expect(await failure(go())).toMatchObject({ code: 'MEMORY_LIMIT', plugin: 'p' });
  expect((await host.info('p')).isolation).toBe('shared');
});

describe('within the limit', () => {
  test('WebAssembly works, and its growth stops at the limit', async () => {
    const { go } = await start(`
      const { module, instance } = await WebAssembly.instantiate(wasm({ initial: 1, exported: true }), { env: { f() {} } });
      const { grow, peek, memory } = instance.exports;
      new Uint8Array(memory.buffer)[9] = 5;
      return [
        [peek(7), peek(9), grow(10), memory.grow(1), grow(2000), make({ initial: 1, maximum: 2 }).grow(2)],
        make({ initial: 1, imports: false }).peek(7),
        WebAssembly.Module.imports(module).map((entry) => entry.name),
        memory instanceof WebAssembly.Memory && module instanceof WebAssembly.Module,
        await WebAssembly.compile(new Uint8Array(9)).catch((error) => error.name),
      ];`);
    expect(await go()).toEqual([[42, 5, 1, 11, -1, -1], 42, ['f'], true, 'CompileError']);
  });

  test('what was dropped stops counting', async () => {
    const { go } = await start(`
      make({ initial: 100 }).grow(50);
      new ArrayBuffer(0, ${ALL}).resize(5e6);
      for (let i = 0; i < 100; i++) new Intl.DateTimeFormat('en');
      return new Date(0).toLocaleDateString('de', { timeZone: 'UTC' });`);
    for (let round = 0; round < 20; round++) expect(await go()).toBe('1.1.1970');
  });

  test('a plugin may catch a refused allocation', async () => {
    const { go } = await start(
      'try { new ArrayBuffer(1e9); } catch (error) { return error.name; }',
    );
    expect(await go()).toBe('RangeError');
  });
});
