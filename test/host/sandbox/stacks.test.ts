import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { loadPlugin } from 'plugpen/testing';
import { expect, test } from 'vitest';
import { folder } from '../testing/folder.ts';

const stackOf = (work: Promise<unknown>) => work.catch((error) => error.cause.stack);
const go = { actions: { go: {} } };

test("errors and log lines name the author's file and line", async () => {
  const source = `import { fail } from './my é.ts';
export default { actions: { go(): void {
  console.log(new Error('logged'), 'after');
  console.log('second');
  fail();
} } };`;
  const other = `interface Unused {}\n\nexport function fail(): never {\n  throw new Error('x');\n}`;
  await using plugin = await loadPlugin(folder(go, source, { 'src/my é.ts': other }));
  const stack = await stackOf(plugin.run('go'));
  expect(stack).toMatch(/at fail \(src\/my é.ts:4:9\)\n.*\(src\/index.ts:5:3\)/);
  expect(stack).not.toMatch(/plugpen:sdk|plugin\.js/);
  expect(plugin.logs[0]?.message).toMatch(/src\/index.ts:3:15\).* after$/s);
  expect(plugin.logs[1]?.message).toBe('second');
  expect(await stackOf(plugin.host.as('test').eval('1;\nthrow new Error()'))).toContain(
    'script.js:2:7',
  );
});

test.each([
  ['at load', `type A = 1;\nthrow new Error('x');`],
  ['in install', `export default { install() {\nthrow new Error('x'); } };`],
])('an error %s names its line', async (_, source) => {
  expect(await stackOf(loadPlugin(folder({}, source)))).toContain('src/index.ts:2:7');
});

test('a map that a comment names is not read, and the same text in a string stays', async () => {
  const map = path.join(folder({}, ''), 'outside.map');
  writeFileSync(map, JSON.stringify({ version: 3, sources: ['leak.ts'], mappings: 'AAAA;AACA' }));
  const comment = `//# sourceMappingURL=${map}`;
  const source = `export default { actions: { go() {
throw new Error(${JSON.stringify(comment)}); } } };\n${comment}`;
  await using plugin = await loadPlugin(folder(go, source));
  const stack = await stackOf(plugin.run('go'));
  expect(stack).toContain(comment);
  expect(stack).toContain('src/index.ts:2:7');
});
