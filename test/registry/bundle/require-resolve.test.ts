import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { build, evaluate, library, plugin, startFaultyRegistry } from '../fixtures.ts';

const CREATED = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;

test.each([
  ['main.cjs', '', 'module.exports ='],
  ['main.cts', 'let n: number;', 'module.exports ='],
  ['main.mjs', CREATED, 'export default'],
])('require.resolve finds files without bundling them, in %s', async (main, top, exports) => {
  const registry = await startFaultyRegistry();
  await registry.publish(library('dep', '"unused"()'));
  const source = `${top} let code; try { require.resolve('./absent') } catch (e) { code = e.code }
    ${exports} [require.resolve('./lib/a'), require.resolve('dep'), require.resolve('fs'), code]`;
  const files = { [main]: source, 'lib/a.js': '"unused"()' };
  const artifact = await build(plugin('', { main, dependencies: { dep: '1' } }, files), registry);
  const expected = ['/lib/a.js', '/node_modules/dep/index.js', 'fs', 'MODULE_NOT_FOUND'];
  expect(await evaluate(artifact, createRequire(import.meta.url))).toEqual(expected);
  expect(artifact.code).not.toContain('unused');
});
