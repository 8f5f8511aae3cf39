import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { tarballOf, tempDir, writeFolder } from '../../support/packages.ts';
import { build, evaluate, plugin, refusal } from '../fixtures.ts';

const saved = (bytes: Buffer) => path.join(writeFolder({ 'p.tgz': bytes }), 'p.tgz');
const one = plugin('export default 1');

test('a tarball and a folder of the same files give the same bundle', async () => {
  const name = `${'long/'.repeat(60)}é.js`;
  const files = plugin(`export { default } from './${name}'`, {}, { [name]: 'export default 1' });
  const file = saved(await tarballOf(files));
  const artifact = await build(file);
  expect(artifact.origin).toEqual({ kind: 'path', path: file });
  expect(artifact.code).toBe((await build(files)).code);
  expect(await evaluate(artifact)).toBe(1);
});

test.each([
  ['UTF-8', (text: string) => Buffer.from(text)],
  ['UTF-16LE', (text: string) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE', (text: string) => Buffer.from(text, 'utf16le').swap16()],
])('files in %s with a BOM and CRLF read like clean ones', async (_, encode) => {
  const manifest = '\uFEFF{\r\n"name": "p", "version": "1.0.0", "plugpen": {}\r\n}';
  const source = '\uFEFFexport default `é\r\n`';
  const files = { 'package.json': encode(manifest), 'index.js': encode(source) };
  expect(await evaluate(build(files))).toBe('é\n');
});

test('a missing path, and a missing or broken package.json, are told apart', async () => {
  await refusal(build(path.join(tempDir(), 'absent')), 'PACKAGE_NOT_FOUND');
  expect((await refusal(build({}), 'MANIFEST_INVALID')).message).toMatch(/is missing/);
  const broken = await refusal(build({ 'package.json': '{' }), 'MANIFEST_INVALID');
  expect(broken.message).toMatch(/is not JSON/);
});

test.each(['.env.json', 'node_modules/x/a.json', 'out.json', 'out/a.json', 'hidden.json'])(
  "a folder's %s cannot be imported",
  async (name) => {
    const outside = writeFolder({ 'a.json': '1' });
    const files = { '.env.json': '1', 'node_modules/x/a.json': '1' };
    const dir = writeFolder(plugin(`import './${name}'`, {}, files));
    symlinkSync(path.join(outside, 'a.json'), path.join(dir, 'out.json'));
    symlinkSync(outside, path.join(dir, 'out'));
    symlinkSync('.env.json', path.join(dir, 'hidden.json'));
    expect((await refusal(build(dir), 'BUILD_FAILED')).message).toContain('does not exist');
  },
);

test('links within a folder are followed, but not in circles', async () => {
  const dir = writeFolder(plugin(`export { default } from './b/n.json'`, {}, { 'a/n.json': '7' }));
  symlinkSync('a', path.join(dir, 'b'));
  symlinkSync('..', path.join(dir, 'a/up'));
  expect(await evaluate(build(dir))).toBe(7);
});

test('links in a tarball are dropped', async () => {
  const link = { path: 'package/a.js', type: 'SymbolicLink', linkpath: 'index.js' } as const;
  await refusal(build(saved(await tarballOf(plugin(`import './a.js'`), [link]))), 'BUILD_FAILED');
});

test.each<[string, () => Promise<Buffer>]>([
  ['an entry that climbs out', () => tarballOf(one, [{ path: 'package/../../x' }])],
  ['an absolute entry', () => tarballOf(one, [{ path: '/x/y' }])],
  ['a second layer of compression', async () => gzipSync(await tarballOf(one))],
  ['a cut stream', async () => (await tarballOf(one)).subarray(0, 60)],
  ['a cut entry', async () => gzipSync(gunzipSync(await tarballOf(one)).subarray(0, 1540))],
  ['no archive at all', async () => Buffer.from('text')],
])('a tarball with %s is refused', async (_, make) => {
  await refusal(build(saved(await make())), 'PACKAGE_INVALID');
});

test.each([{ unpackedMb: 1 }, { files: 2 }, { bundleMb: 1 }])('%o is enforced', async (limits) => {
  const files = plugin(`export { default } from './a.txt'`, {}, { 'a.txt': 'a'.repeat(2 << 20) });
  for (const from of [files, saved(await tarballOf(files))]) {
    const { message } = await refusal(build(from, { limits }), 'PACKAGE_TOO_LARGE');
    expect(message).toContain(Object.keys(limits)[0]);
  }
});

test('a large archive that compresses too well is refused', async () => {
  const file = saved(await tarballOf(plugin('', {}, { zeros: Buffer.alloc(20 << 20) })));
  expect((await refusal(build(file), 'PACKAGE_TOO_LARGE')).message).toContain('compressionRatio');
  expect((await build(file, { limits: { compressionRatio: 2000 } })).manifest.name).toBe('p');
});
