import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { matchExports } from '../../registry/bundle/subpaths.ts';
import { type Files, packageFiles, tempDir, writeFolder } from '../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from './fixtures.ts';

async function withDependency(source: string, dependency: Files, fields = {}) {
  const registry = await startFaultyRegistry();
  await registry.publish(dependency);
  const { name } = JSON.parse(dependency['package.json'] as string);
  return build(plugin(source, { dependencies: { [name]: '1' }, ...fields }), registry);
}

const says = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, `module.exports = '${name}'`]));

test.each<[string, Record<string, unknown>, Files]>([
  [
    'index.ts',
    {},
    { 'index.ts': `export { default } from './n.js'`, 'n.ts': 'export default 1 as 1' },
  ],
  ['main', { main: './lib' }, { 'lib/index.js': 'module.exports = 1' }],
  ['exports', { exports: { import: './a.mjs' } }, { 'a.mjs': '#!/bin/node\nexport default 1' }],
  ['compiled', {}, { 'index.js': 'exports.__esModule = true; exports.default = 1' }],
  ['awaiting', {}, { 'index.js': 'export default await Promise.resolve(1) // end' }],
])('the entry may be %s', async (_, fields, files) => {
  const folder = packageFiles({ name: 'p', plugpen: {}, ...fields }, files);
  expect(await evaluate(build(folder))).toBe(1);
});

test('a missing entry is named', async () => {
  const files = packageFiles({ name: 'p', plugpen: {}, main: 'dist/main.js' });
  expect((await refusal(build(files), 'BUILD_FAILED')).message).toContain('dist/main.js');
});

test.each(['', 'await 0;'])('supplied modules are required when imported %s', async (start) => {
  const source = `import sdk from 'plugpen/sdk'; import { name } from 'fs/promises'; ${start}
    import cjs from './c.cjs'; globalThis.later = () => import('node:net');
    export default Promise.all([sdk.name, name, cjs, import('os').then((it) => it.name)])`;
  const cjs = `module.exports = require('buffer').name; globalThis.never = () => require('tls')`;
  const require = vi.fn((name: string) => ({ name }));
  const names = ['plugpen/sdk', 'node:fs/promises', 'node:buffer', 'node:os'];
  expect(await evaluate(build(plugin(source, {}, { 'c.cjs': cjs })), require)).toEqual(names);
  expect(require.mock.calls.flat()).toEqual(names);
});

test("a built-in's name means a package only with a slash", async () => {
  const source = `module.exports = [require('buffer').name, require('buffer/')]`;
  const artifact = withDependency(source, library('buffer', `module.exports = 'package'`));
  expect(await evaluate(artifact)).toEqual(['node:buffer', 'package']);
});

test('old CommonJS runs sloppy beside strict CommonJS', async () => {
  const old = library('old', 'with ({ n: 010 }) { leaked = n } module.exports = leaked');
  const source = `'use strict';
    module.exports = [require('old'), (function () { return !this })()]`;
  expect(await evaluate(withDependency(source, old))).toEqual([8, true]);
});

test('a bundle of ES modules is strict, and keeps names', async () => {
  const source = `import 'path'; import './n.json'; import { A as B } from './a.js'; class A {}
    export default [(function () { return !this })(), A.name, B.name]`;
  const files = { 'a.js': 'export class A {}', 'n.json': '1' };
  expect(await evaluate(build(plugin(source, {}, files)))).toEqual([true, 'A', 'A']);
});

test('"type": "module" imports CommonJS as Node does', async () => {
  const dep = library('dep', 'exports.__esModule = true; exports.default = 1');
  const source = `import dep from 'dep'; export default typeof dep`;
  expect(await evaluate(withDependency(source, dep, { type: 'module' }))).toBe('object');
  expect(await evaluate(withDependency(source, dep))).toBe('number');
});

test('conditions are those of a worker, with Node as the last resort', async () => {
  const exports = {
    '.': { node: './node.js', worker: './worker.js', default: './node.js' },
    './dual': { import: './import.js', require: './require.js' },
    './only': { node: './node.js' },
    './inner': './index.js',
  };
  const files = says('node.js', 'worker.js', 'import.js', 'require.js');
  const imports = { '#x': { browser: './worker.js', default: './node.js' } };
  const dep = library('dep', `module.exports = require('#x')`, { exports, imports }, files);
  const source = `import a from 'dep'; import b from 'dep/dual';
    export default [a, b, require('dep/dual'), require('dep/only'), require('dep/inner')]`;
  const expected = ['worker.js', 'import.js', 'require.js', 'node.js', 'worker.js'];
  expect(await evaluate(withDependency(source, dep))).toEqual(expected);
});

test.each([
  ['./a/x.js', './lib/x.js'],
  ['./a/b/x.js', './deep/x.js'],
  ['./a/private/x.js', undefined],
  ['./a/$&.js', './lib/$&.js'],
  ['./a/x.json', undefined],
  ['./list', './second.js'],
  ['.', undefined],
])('exports map %s to %s', (subpath, target) => {
  const exports = {
    './a/*.js': './lib/*.js',
    './a/b/*': './deep/*',
    './a/private/*': null,
    './list': [{ deno: './first.js' }, './second.js'],
  };
  expect(matchExports(exports, subpath, ['default'])).toBe(target);
});

test('a browser map replaces files and modules', async () => {
  const browser = { './index.js': './web.js', './a': './b.js', fs: false, absent: './a.js' };
  const web = `module.exports = [require('./a.js'), require('fs'), require('absent')]`;
  const dep = library('dep', '', { browser }, { 'web.js': web, ...says('a.js', 'b.js') });
  const artifact = withDependency(`module.exports = require('dep')`, dep);
  expect(await evaluate(artifact)).toEqual(['b.js', {}, 'b.js']);
});

test.each([`import 'gone'`, `require('gone/x')`, `import('gone')`])(
  '%s of an undeclared package names it and the fix',
  async (source) => {
    const error = await refusal(
      withDependency(`import 'dep'`, library('dep', source)),
      'BUILD_FAILED',
    );
    expect(error.message).toMatch(/dep@1\.0\.0\/index\.js imports "gone/);
    expect(error.hint).toContain('Add "gone" to "dependencies"');
  },
);

test.each([`require('./a.node')`, `require('./a')`, `require('bindings')('a')`])(
  '%s is refused as a native addon',
  async (source) => {
    const dep = library('dep', source, {}, { 'a.node': 'binary' });
    const error = await refusal(withDependency(`import 'dep'`, dep), 'BUILD_FAILED');
    expect(error.message).toMatch(/dep@1\.0\.0.*native addon/);
  },
);

test('a guarded import of what is missing fails only when it runs', async () => {
  const source = `const codes = [];
    try { require('gone') } catch (error) { codes.push(error.code) }
    try { require('./a.node') } catch (error) { codes.push(error.code) }
    export default import('gone').catch((error) => [...codes, error.code])`;
  expect(await evaluate(build(plugin(source)))).toEqual(Array(3).fill('MODULE_NOT_FOUND'));
});

test('a computed import finds files of its package, and staging is left empty', async () => {
  const source =
    'const n = ["de"][0]; export default import(`./l/${n}.json`).then((m) => m.default)';
  const files = { 'l/de.json': '"Hallo"', 'l/en.json': '"Hello"' };
  const stagingDir = tempDir();
  expect(await evaluate(build(plugin(source, {}, files), { stagingDir }))).toBe('Hallo');
  await refusal(
    build(plugin(`${source}; import 'gone'`, {}, files), { stagingDir }),
    'BUILD_FAILED',
  );
  expect(readdirSync(stagingDir)).toEqual([]);
});

test('any file of the package can be imported as text or bytes', async () => {
  const source = `import text from './a.md' with { type: 'text' };
    import bytes from './a.md' with { type: 'bytes' }; export default [text, [...bytes]]`;
  expect(await evaluate(build(plugin(source, {}, { 'a.md': 'é' })))).toEqual(['é', [195, 169]]);
});

/** Puts the staging folder three levels below a file that must stay private. */
function besideSecret() {
  const dir = writeFolder({ 'secret.json': '"s3cret"', 'node_modules/near/index.js': '"s3cret"' });
  return { dir, stagingDir: path.join(dir, 'staging') };
}

test.each<[string, (dir: string) => Files]>([
  ['an absolute path', (dir) => plugin(`import '${dir}/secret.json'`)],
  ['a relative path', () => plugin(`import '../../../secret.json' with { type: 'text' }`)],
  ['node_modules above', () => plugin(`import 'near'`)],
  ['a computed path', () => plugin(`require('../../../' + x + '.json')`)],
  ['a disguised computed path', () => plugin(`(require)('\\x2e./../../' + x + '.json')`)],
  ['exports', () => plugin('', { exports: './../../../secret.json' })],
  ['imports', () => plugin(`import '#a'`, { imports: { '#a': '../../../secret.json' } })],
  ['a browser map', () => plugin(`import 'a'`, { browser: { a: '../../../secret.json' } })],
  ['main', (dir) => packageFiles({ name: 'p', plugpen: {}, main: `${dir}/secret.json` })],
])('%s cannot reach outside the package', async (_, files) => {
  const { dir, stagingDir } = besideSecret();
  const { message } = await refusal(build(files(dir), { stagingDir }), 'BUILD_FAILED');
  expect(message).not.toMatch(/s3cret|staging/);
});

test('a tsconfig and a source map comment are not followed', async () => {
  const { dir, stagingDir } = besideSecret();
  const source = `export default 1\n//# sourceMappingURL=${dir}/secret.json`;
  const tsconfig = JSON.stringify({ extends: `${dir}/secret.json` });
  const artifact = await build(plugin(source, {}, { 'tsconfig.json': tsconfig }), { stagingDir });
  expect(await evaluate(artifact)).toBe(1);
  expect(artifact.code).not.toMatch(/s3cret|secret/);
});

test('a syntax error gives its place, and no control characters', async () => {
  const files = plugin('\nlet a "\x1b[2J"', { type: 'module' });
  const { message } = await refusal(build(files), 'BUILD_FAILED');
  expect(message).toContain('p@1.0.0: index.js:2:7: ');
  expect(message).not.toContain('\x1b');
});
