import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { build, plugin } from '../../../registry/fixtures.ts';
import { failure, startAction } from '../../../support/host.ts';

const top = `import { AsyncLocalStorage } from 'node:async_hooks';
  const als = new AsyncLocalStorage(), see = () => als.getStore();`;

test.each([
  ['run', 'return als.run(input, trace)', ''],
  ['enterWith', 'als.enterWith(input); return trace()', ''],
  ['run, with top-level await', 'return als.run(input, trace)', 'await 0;'],
])('a store follows each of several calls at once: %s', async (_, start, more) => {
  const body = `const before = see();
    async function* items() { await 0; yield see(); }
    async function trace() {
      const seen = [];
      for (const later of [(f) => setTimeout(f, 9 - input), setImmediate, process.nextTick, queueMicrotask]) {
        seen.push(await new Promise((resolve) => later(() => resolve(see()))), see());
      }
      await ctx.storage.get('key');
      seen.push(see(), await ctx.storage.update('key', see), await { then: (f) => f(see()) });
      for await (const item of items()) seen.push(item, see());
      await Promise.reject().catch(() => seen.push(see()));
      return [before, ...new Set(seen)];
    }
    ${start}`;
  const { go } = await startAction(body, {}, { top: top + more });
  const inputs = [1, 2, 3, 4, 5, 6];
  expect(await Promise.all(inputs.map(go))).toEqual(inputs.map((input) => [undefined, input]));
});

test('a stack still names the line of the source', async () => {
  const fails = `${top}\nasync function fail() {\nawait see();\nthrow new Error('x'); }`;
  const { go } = await startAction('await fail()', {}, { top: fails });
  expect(inspect(await failure(go()))).toMatch(/index\.js:5:/);
});

test('await is left as it is in a bundle without AsyncLocalStorage', async () => {
  const { code } = await build(plugin('export default async () => { await 1; }'));
  expect(code).toContain('await 1');
});
