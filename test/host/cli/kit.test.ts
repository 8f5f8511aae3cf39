import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { extract } from 'tar';
import { expect, onTestFinished, test } from 'vitest';
import { plugpen, startPlugpen } from '../../support/cli.ts';
import { writeFolder } from '../../support/packages.ts';
import { errorOf, resultOf } from './project.ts';

const manifest = (fields: object) =>
  JSON.stringify({ name: 'a', version: '1.0.0', main: 'index.ts', ...fields }, null, 2);

test('a created plugin packs without its local paths, installs and runs', async () => {
  const cwd = writeFolder({});
  resultOf(await plugpen(cwd, ['create', 'My Plugin', '--json']));
  expect(errorOf(await plugpen(cwd, ['create', 'My Plugin', '--json'])).message).toMatch(
    'not empty',
  );
  const { file, files } = resultOf(await plugpen(cwd, ['pack', 'My Plugin', '--json']));
  expect(files).toEqual(['README.md', 'package.json', 'src/index.ts', 'tsconfig.json']);
  expect(readdirSync(cwd)).toEqual(['My Plugin', 'my-plugin-0.1.0.tgz']);
  await extract({ file, cwd });
  expect(readFileSync(`${cwd}/package/package.json`, 'utf8')).not.toMatch('file:');
  resultOf(await plugpen(cwd, ['install', file, '--yes', '--json']));
  expect(resultOf(await plugpen(cwd, ['run', 'my-plugin', 'greet'])).text).toBe('Hello, world!');
});

test.each([
  [manifest({ plugpen: { hoks: {} } }), '', 'package.json:6:5 (plugpen.hoks)'],
  ['{\n"name": "a"\n"version": 1}', '', 'package.json:3:1'],
  [manifest({ plugpen: { actions: { go: {} } } }), '', 'package.json:7:7 (plugpen.actions.go)'],
  [manifest({ plugpen: {} }), '\nconst = 1;', 'index.ts:2:7'],
])('validate points at the fault (%#)', async (json, code, place) => {
  const cwd = writeFolder({ 'package.json': json, 'index.ts': `export default {};${code}` });
  expect(errorOf(await plugpen(cwd, ['validate', '--json'])).message).toContain(place);
  expect(readdirSync(cwd)).toEqual(['index.ts', 'package.json']);
});

test('pack writes nothing if "files" leaves out a source', async () => {
  const cwd = writeFolder({
    'package.json': manifest({ files: [], plugpen: {} }),
    'index.ts': `export { default } from './other.ts';`,
    'other.ts': 'export default {};',
  });
  expect(errorOf(await plugpen(cwd, ['pack', '--json'])).hint).toContain('"files"');
  expect(readdirSync(cwd)).toHaveLength(3);
});

test('dev swaps edits in with the data kept, and outlives a broken one', async () => {
  const code = (word: string) => `export default { actions: { word: () => '${word}' },
    async start(ctx) { ctx.log('${word}', await ctx.storage.get('first'));
      await ctx.storage.update('first', (first = '${word}') => first); ctx.log('saved'); } };`;
  const cwd = writeFolder({
    'package.json': manifest({
      plugpen: { actions: { word: {} }, permissions: { storage: true } },
    }),
    'index.ts': code('one'),
  });
  expect(errorOf(await plugpen(cwd, ['dev', '--json'])).code).toBe('APPROVAL_REQUIRED');
  const dev = startPlugpen(cwd, ['dev', '--yes']);
  await dev.shown('saved');
  writeFileSync(`${cwd}/index.ts`, 'const = 1;');
  await dev.shown('last good version');
  expect(resultOf(await plugpen(cwd, ['run', 'a', 'word']))).toBe('one');
  writeFileSync(`${cwd}/index.ts`, code('two'));
  await dev.shown('two one');
  dev.child.kill('SIGINT');
  expect((await dev.outcome).status).toBe(130);
});

test('validate leaves the configured database alone', async () => {
  let connections = 0;
  const server = createServer((socket) => (connections++, socket.destroy())).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const store = `postgres://user@127.0.0.1:${(server.address() as any).port}/db`;
  const cwd = writeFolder({
    'package.json': manifest({ plugpen: {} }),
    'index.ts': 'export default {};',
  });
  const result = resultOf(await plugpen(cwd, ['validate', '--store', store, '--json']));
  expect([result.name, connections]).toEqual(['a', 0]);
});
