/**
 * Everything in the reports is promised to users. A later version may add to it, and nothing else.
 * After an addition: npx vitest run test/api --update
 */
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { tempDir } from '../support/packages.ts';
import { commandLines, errorLines, manifestLines, routeLines } from './surface.ts';
import { typeReport } from './types.ts';

test('the types of the entry points are as reported', async () => {
  await expect(typeReport()).toMatchFileSnapshot('reports/types.txt');
}, 120_000);

test('the entry points export these values, and no class that only the host may construct', async () => {
  /** The source, and the two built forms, must all have the same. */
  const namesIn = async (source, built) => {
    const names = Object.keys(await source).sort();
    for (const extension of ['mjs', 'cjs']) {
      const module = createRequire(import.meta.url)(`../../dist/${built}.${extension}`);
      expect(Object.keys(module).sort()).toEqual(names);
    }
    return names;
  };
  expect(await namesIn(import('plugpen'), 'index')).toEqual([
    'PlugpenError',
    'createHost',
    'hook',
    'service',
  ]);
  expect(await namesIn(import('plugpen/sdk'), 'sdk')).toEqual(['PlugpenError', 'definePlugin']);
  expect(await namesIn(import('plugpen/server'), 'server')).toEqual([
    'createHandler',
    'toNodeListener',
  ]);
  expect(await namesIn(import('plugpen/testing'), 'testing')).toEqual(['loadPlugin']);
});

test.each([
  ['commands', commandLines],
  ['errors', errorLines],
  ['manifest', manifestLines],
  ['routes', routeLines],
])('the %s are as reported', async (name, lines) => {
  await expect(`${lines().join('\n')}\n`).toMatchFileSnapshot(`reports/${name}.txt`);
});

test('importing an entry point loads neither the library nor a dependency', () => {
  const script = `for (const name of ['', '/sdk', '/server', '/testing']) require('plugpen' + name);
    console.log(Object.keys(require.cache).map((file) => path.basename(file)).sort().join())`;
  const loaded = execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }).trim();
  expect(loaded).toBe('errors.cjs,index.cjs,sdk.cjs,server.cjs,testing.cjs');
});

test('opening a host loads nothing that only an install, a request or a server needs', () => {
  const script = `require('plugpen').createHost({ dir: process.argv[1] }).then((host) => {
    console.log(Object.keys(require.cache).join('\\n'));
    return host.close();
  })`;
  const loaded = execFileSync(process.execPath, ['-e', script, tempDir()], { encoding: 'utf8' });
  expect(loaded).toContain('library.cjs');
  expect(loaded).not.toMatch(/node_modules.(undici|pacote|esbuild|tar|hono|commander)\b/);
});
