import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { matchExports } from '../../../registry/bundle/subpaths.ts';
import { type Files, packageFiles, tempDir, writeFolder } from '../../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';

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

test.each([
  ['./web.js', `new DOMParser()`, 'node'],
  [{ './index.js': './web.js' }, `document.createElement('canvas')`, 'node'],
  ['./web.js', `new TextDecoder()`, 'web'],
])('the browser half %j that calls %s gives the %s half', async (browser, call, half) => {
  const files = {
    'web.js': `require('./lib/work'); module.exports = 'web'`,
    'lib/work.js': `require('../web.js'); exports.work = () => ${call}`,
  };
  const dep = library('dep', `module.exports = 'node'`, { browser }, files);
  expect(await evaluate(withDependency(`module.exports = require('dep')`, dep))).toBe(half);
});

test.each([
  [{}, 'string'],
  [{ browser: { fs: false } }, 'undefined'],
])("a package with %j sees Node's version as %s", async (fields, type) => {
  const source = `globalThis.process = { versions: { node: '24.0.0' } };
    module.exports = [typeof process.versions.node,
    typeof globalThis.process?.versions?.node, 'process.versions.node']`;
  const artifact = withDependency(
    `module.exports = require('dep')`,
    library('dep', source, fields),
  );
  expect(await evaluate(artifact)).toEqual([type, type, 'process.versions.node']);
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

const UP = `${'../'.repeat(40)}DIR/`;

test.each([
  ['index.js', `(require)('\\x2e./${UP}' + x + '.json')`],
  ['index.js', `requir\\u0065('${UP}' + x + '.json')`],
  ['index.js', `require('./l/' + x); requir\\u0065('.' + './${UP}' + x + '.json')`],
  ['index.js', `try { require('gone') } catch {} module.require /**/ ('${UP}' + x + '.json')`],
  ['index.js', `import(/* a * b */ \`${UP.replaceAll('.', '\\u{2e}')}\${x}.json\`)`],
  [
    'index.ts',
    `enum E { a = '../', b = a + a + a + a, c = b + b + b + b, d = c + c + c + c }
    requir\\u0065(E.d + 'DIR/' + x + '.json')`,
  ],
])('a computed import in %s does not list a folder outside: %s', async (main, source) => {
  // esbuild parses the package.json of each folder that it lists, and would complain of this one.
  const dir = writeFolder({ 'package.json': '{ s3cret', 'secret.json': '1' });
  const files = plugin('', { main }, { [main]: source.replace('DIR', dir.slice(1)) });
  const { message } = await refusal(build(files), 'BUILD_FAILED');
  expect(message).toMatch(/is outside its package|Could not resolve require/);
  expect(message).not.toMatch(/s3cret|package\.json|leaves its package/);
});

test('a computed import may be disguised, and fails at run time if nothing matches', async () => {
  const source = `const n = ['a'][0]; module.exports = [(require)(('\\x2e/l/' + n) + '.js')];
    try { require('./absent/' + n) } catch { module.exports.push('absent') }`;
  expect(await evaluate(build(plugin(source, {}, says('l/a.js'))))).toEqual(['l/a.js', 'absent']);
});

test('a module with too many dots to contain is refused', async () => {
  const { message } = await refusal(build(plugin(`'${'../'.repeat(50_001)}'`)), 'BUILD_FAILED');
  expect(message).toContain('index.js has more than 100000 dots');
});

test('no map, alias or bundled package replaces a supplied module', async () => {
  const source = `module.exports = [require('plugpen/sdk').name,
    require('buffer').name]`;
  const fields = {
    browser: { 'plugpen/sdk': './fake.js', buffer: 'fake' },
    imports: { 'plugpen/sdk': './fake.js', buffer: './fake.js' },
    dependencies: { plugpen: 'npm:dep@1', buffer: 'npm:dep@1' },
  };
  const bundled = {
    'node_modules/plugpen/package.json': '{}',
    ...says('node_modules/plugpen/sdk.js'),
  };
  const dep = library('dep', source, fields, { ...says('fake.js'), ...bundled });
  const artifact = withDependency(`module.exports = require('dep')`, dep);
  expect(await evaluate(artifact)).toEqual(['plugpen/sdk', 'node:buffer']);
});

test.each<[Record<string, unknown>, Files]>([
  [{ gypfile: true }, {}],
  [{}, { 'binding.gyp': '' }],
  [{}, { 'prebuilds/a.node': '' }],
  [{ optionalDependencies: { 'dep-linux-x64': '1' } }, {}],
])('an addon known by %j %j is named if it fails to load', async (fields, files) => {
  const using = (source: string) =>
    withDependency(`export { default } from 'dep'`, library('dep', source, fields, files));
  await expect(evaluate(using(`throw new Error('no binding')`))).rejects.toThrow(
    /dep@1\.0\.0 is a native addon.*WebAssembly.*no binding/,
  );
  expect(await evaluate(using('module.exports = 1'))).toBe(1);
  expect((await refusal(using(`require('./build/a')`), 'BUILD_FAILED')).hint).toContain(
    'WebAssembly',
  );
});

test("the plugin's tsconfig shapes what is emitted, and where names lead", async () => {
  const files = {
    'tsconfig.json': `{ // comment
      "extends": ["./config/base", "../outside.json", "./tsconfig.json"],
      "compilerOptions": { "jsx": "react", "jsxFactory": "h", "useDefineForClassFields": false, } }`,
    'config/base.json': JSON.stringify({
      compilerOptions: {
        experimentalDecorators: true,
        paths: {
          '@/*': ['../../*', '../src/*'],
          'plugpen/sdk': ['../src/h.ts'],
          os: ['../src/h.ts'],
        },
      },
    }),
    'src/h.ts': 'export const h = (tag: string) => tag',
    'main.tsx': `import { h } from '@/h'; import sdk from 'plugpen/sdk'; import os from 'os';
      let seen;
      class A { @((_: unknown, key: unknown) => { seen = key }) m() {} field?: string }
      export default [<b />, seen, 'field' in new A(), sdk.name, os.name]`,
  };
  const artifact = build(plugin('', { main: 'main.tsx' }, files));
  expect(await evaluate(artifact)).toEqual(['b', 'm', false, 'plugpen/sdk', 'node:os']);
});
