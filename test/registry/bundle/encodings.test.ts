import { expect, test } from 'vitest';
import type { Files } from '../../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';

const legacy = (text: string) => Buffer.from(text, 'latin1');
const manifest = (fields: object) => plugin('', fields)['package.json'] as string;
const CLEAN = {
  'index.js': `import a from './a.json'; import b from './b.txt'; import c from 'é';\r
    export default [a, b, c]`,
  'a.json': '"café"',
  'b.txt': 'café',
  'c.ts': `export default 'café' as string`,
  'tsconfig.json': '{ "compilerOptions": { "paths": { "é": ["./c.ts"] } } }',
  'package.json': manifest({ description: 'café' }),
};

test.each<[string, (text: string) => Buffer]>([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE without one', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE without one', (text) => Buffer.from(text, 'utf16le').swap16()],
])('every file may be in %s', async (_, save) => {
  const files = Object.fromEntries(Object.entries(CLEAN).map(([name, text]) => [name, save(text)]));
  expect(await evaluate(build(files))).toEqual(['café', 'café', 'café']);
});

test.each(Object.entries(CLEAN))('%s in a legacy code page is named', async (name, text) => {
  const code = name === 'package.json' ? 'MANIFEST_INVALID' : 'BUILD_FAILED';
  const { message, hint } = await refusal(build({ ...CLEAN, [name]: legacy(text) }), code);
  expect(message).toContain(`${name} is not UTF-8: line`);
  expect(hint).toBe('Save it as UTF-8.');
});

test('a stray byte passes where it does no harm', async () => {
  const files: Files = {
    'index.js': legacy('/*! © René */ export default { // é\n a: 1 }'),
    'tsconfig.json': legacy('// é\n{}'),
    'package.json': legacy(manifest({ author: 'René' })),
  };
  expect(await evaluate(build(files))).toEqual({ a: 1 });
});

test('the line that is named is the one that matters', async () => {
  const files = plugin('', {}, { 'index.js': legacy(`// ©\nexport default 'é'`) });
  expect((await refusal(build(files), 'BUILD_FAILED')).message).toContain('line 2');
});

test('a dependency is read as Node reads it', async () => {
  const registry = await startFaultyRegistry();
  const source = legacy(`// ©\nmodule.exports = 'é'`);
  await registry.publish(library('dep', '', {}, { 'index.js': source }));
  const files = plugin(`export { default } from 'dep'`, { dependencies: { dep: '1' } });
  expect(await evaluate(build(files, registry))).toBe('\ufffd');
});

test('an asset that a browser would garble gets a warning', async () => {
  const assets = { 'web/a.html': legacy('é'), 'web/b.png': legacy('é') };
  const { warnings } = await build(plugin('', { plugpen: { assets: 'web' } }, assets));
  expect(warnings).toEqual([expect.stringContaining('a.html is not UTF-8')]);
});
