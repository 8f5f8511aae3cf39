import { expect, test } from 'vitest';
import { build, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';

test.each([
  [`import './dist/a.js'`, 'build step'],
  [`import 'https://example.com/a.js'`, 'relative path'],
  [`import '#a'`, '"imports"'],
  [`import 'dep/hidden.js'`, '"exports"'],
  [`import 'dep/broken'`, 'in that dependency'],
  [`import 'dep/lacking'`, 'in that dependency'],
  [`import { a } from './b.js'; a()`, 'name that the file exports'],
  [`export default <a />`, '.jsx'],
  [`import './sloppy.cjs'; await 0`, 'top-level await'],
  [`export default (`, 'line and column'],
])('the hint for %s fits', async (source, advice) => {
  const registry = await startFaultyRegistry();
  const exports = { './broken': './index.js', './lacking': './lacking.js' };
  await registry.publish(library('dep', '(', { exports }, { 'lacking.js': `require('./gone')` }));
  const files = { 'b.js': 'export const b = 1', 'sloppy.cjs': 'with (a) {}' };
  const folder = plugin(source, { dependencies: { dep: '1' } }, files);
  expect((await refusal(build(folder, registry), 'BUILD_FAILED')).hint).toContain(advice);
});
