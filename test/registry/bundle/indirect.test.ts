import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { indirectLoads } from '../../../registry/bundle/indirect.ts';
import { startAction } from '../../support/host.ts';
import type { Files } from '../../support/packages.ts';
import { build, evaluate, library, plugin, startFaultyRegistry } from '../fixtures.ts';

const require = createRequire(import.meta.url);
const IMPORT = `import { createRequire } from 'node:module';`;
const OWN = `${IMPORT} const require = createRequire(import.meta.url);`;
const FILES = { 'lib/n.json': '1', 'lib/two.js': 'module.exports = 2' };

async function buildWithDependency(files: Files, main: string) {
  const registry = await startFaultyRegistry();
  await registry.publish(library('dep', 'module.exports = 3'));
  return build(plugin('', { main, dependencies: { dep: '1' } }, { ...FILES, ...files }), registry);
}

test.each([
  ['mjs', OWN, 'require'],
  ['mjs', IMPORT, 'createRequire(import.meta.url)'],
  ['mjs', `import { createRequire as c } from 'module'; let r; r = c(import.meta.url);`, 'r'],
  ['mjs', `import * as m from 'module'; const r = m.createRequire(import.meta.filename);`, 'r'],
  ['mjs', `import m from 'module'; const a = m.createRequire(import.meta.url), r = a;`, 'r'],
  ['mjs', `const { createRequire: c } = await import('module'), r = c(import.meta.url);`, 'r'],
  ['mjs', `${IMPORT} const r = globalThis.r ?? createRequire(import.meta.url);`, 'r'],
  [
    'mjs',
    `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`,
    'require',
  ],
  ['ts', `${IMPORT} const r: NodeRequire = createRequire(import.meta.url as string);`, 'r'],
  ['cjs', `const r = (0, require('module').createRequire)(__filename);`, 'r'],
])('createRequire loads JSON, modules and dependencies in .%s: %s', async (ending, top, name) => {
  const list = `[${name}('./n.json'), ${name}('./two'), ${name}('dep'), ${name}('path').posix.sep]`;
  const main = `lib/main.${ending}`;
  const source = `${top} ${ending === 'cjs' ? 'module.exports =' : 'export default'} ${list}`;
  const artifact = buildWithDependency({ [main]: source }, main);
  expect(await evaluate(artifact, require)).toEqual([1, 2, 3, '/']);
});

test.each([
  `(function (f) { f(require, exports) })(function (require, exports) { exports.all = [LOADS] })`,
  `!function (f) { f(exports, require) }(function (e, r) { e.all = [LOADS] })`,
  `(function (r) { exports.all = [LOADS] })(require)`,
  `function f(require) { return [LOADS] } exports.all = f.call(this, require)`,
])('a factory loads with the require that it is given: %s', async (shape) => {
  const name = shape.includes('(r)') || shape.includes(', r)') ? 'r' : 'require';
  const source = shape.replace('LOADS', `${name}('./two'), ${name}('dep')`);
  const artifact = buildWithDependency({ 'lib/umd.js': source }, 'lib/umd.js');
  expect(await evaluate(artifact, require)).toEqual({ all: [2, 3] });
});

test("a bundle's inner require is left alone", async () => {
  const source = `(function (require) {
    (function (require) { module.exports = require('./x') })(require) })((name) => name)`;
  expect(await evaluate(build(plugin(source)))).toBe('./x');
});

test('a computed path finds the files of its folder', async () => {
  const source = `${OWN} const [a, b] = ['n', 'two'];
    export default [require(\`./lib/\${a}.json\`), require('./lib/' + b)]`;
  expect(await evaluate(build(plugin(source, {}, FILES)), require)).toEqual([1, 2]);
});

test('what cannot be followed fails when it is asked for, and says why', async () => {
  const body = `return [() => require('absent'), () => require('../../x.json'), () => require(input.name),
    () => createRequire('/elsewhere/')('./package.json'), () => require('./package.json').version][input.at]()`;
  const { go } = await startAction(body, {}, { top: OWN });
  await expect(go({ at: 0 })).rejects.toThrow(/'absent'.*not a declared dependency/);
  await expect(go({ at: 1 })).rejects.toThrow(/outside its package/);
  await expect(go({ at: 2, name: './a.js' })).rejects.toThrow(/'.\/a.js'.*not bundled/);
  await expect(go({ at: 3 })).rejects.toThrow(/not bundled/);
  expect(await go({ at: 4 })).toBe('1.0.0');
});

test.each([
  ['not valid(', /extra\.js:1/],
  [`module.exports = '${'x'.repeat(2 ** 20)}'`, /bundleMb/],
])('a load that cannot be bundled is left out with a warning %#', async (extra, cause) => {
  const source = `${OWN} export const later = () => require('./extra.js'); export default 1`;
  const artifact = await build(plugin(source, {}, { 'extra.js': extra }), {
    limits: { bundleMb: 1 },
  });
  expect(await evaluate(artifact, require)).toBe(1);
  expect(artifact.warnings).toEqual([expect.stringMatching(cause)]);
});

test('a file that hands its require to very many functions is read in one pass', async () => {
  const many = (text: string) => Array(40_000).fill(text).join();
  const script = `f(${many('require')}); (() => 0)(${many('(a)=>a("b")')});`;
  expect((await indirectLoads(script, 'js')).patterns).toEqual(['b']);
});
