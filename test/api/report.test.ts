/**
 * Everything in the reports is promised to users. A later version may add to it, and nothing else.
 * After an addition: npx vitest run test/api --update
 */
import { expect, test } from 'vitest';
import { commandLines, errorLines, manifestLines, routeLines } from './surface.ts';
import { typeReport } from './types.ts';

test('the types of the entry points are as reported', async () => {
  await expect(typeReport()).toMatchFileSnapshot('reports/types.txt');
}, 120_000);

test('the entry points export these values, and no class that only the host may construct', async () => {
  const namesIn = async (module) => Object.keys(await module).sort();
  expect(await namesIn(import('plugpen'))).toEqual([
    'PlugpenError',
    'createHost',
    'hook',
    'service',
  ]);
  expect(await namesIn(import('plugpen/sdk'))).toEqual(['PlugpenError', 'definePlugin']);
  expect(await namesIn(import('plugpen/server'))).toEqual(['createHandler', 'toNodeListener']);
  expect(await namesIn(import('plugpen/testing'))).toEqual(['loadPlugin']);
});

test.each([
  ['commands', commandLines],
  ['errors', errorLines],
  ['manifest', manifestLines],
  ['routes', routeLines],
])('the %s are as reported', async (name, lines) => {
  await expect(`${lines().join('\n')}\n`).toMatchFileSnapshot(`reports/${name}.txt`);
});
