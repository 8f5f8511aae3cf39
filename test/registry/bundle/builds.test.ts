import { expect, test } from 'vitest';
import { unloadable } from '../../../registry/bundle/builds/unloadable.ts';
import { ImportGraph } from '../../../registry/bundle/import-graph.ts';
import { parseManifest } from '../../../sdk/manifest/manifest.ts';
import { startAction } from '../../support/host.ts';
import type { Files } from '../../support/packages.ts';
import { build, evaluate, library, plugin, refusal, startFaultyRegistry } from '../fixtures.ts';

const says = (text: string) => `module.exports = '${text}';`;
const BROWSER = { 'browser.js': says('browser') };
const BY_FIELD = library('field', says('node'), { browser: 'browser.js' }, BROWSER);
const BY_CONDITION = library(
  'condition',
  says('node'),
  { exports: { worker: './browser.js', node: './index.js', default: './browser.js' } },
  BROWSER,
);
const BY_MAP = library(
  'map',
  `module.exports = require('./half.js');`,
  { browser: { './half.js': './browser.js' } },
  { ...BROWSER, 'half.js': says('node') },
);
const PLAIN = library('plain', says('same'));

/** What each of `packages` exports to a plugin, and the warnings. */
async function bundled(builds: unknown, packages: Files[], theirs: Files[] = []) {
  const registry = await startFaultyRegistry();
  for (const files of [...packages, ...theirs]) await registry.publish(files);
  const names = packages.map((files) => JSON.parse(files['package.json'] as string).name);
  const source = `module.exports = [${names.map((name) => `require('${name}')`).join()}]`;
  const dependencies = Object.fromEntries(names.map((name) => [name, '1']));
  const artifact = await build(plugin(source, { dependencies, plugpen: { builds } }), registry);
  return { got: await evaluate(artifact), warnings: artifact.warnings };
}

test.each([
  ['node', ['node', 'node', 'node'], undefined],
  [{ '*': 'node', map: 'browser' }, ['node', 'node', 'browser'], undefined],
  [{ '*': 'browser' }, ['browser', 'browser', 'browser'], undefined],
  [{ field: 'node' }, ['node', 'browser', 'browser'], ': condition, map. '],
  [undefined, ['browser', 'browser', 'browser'], ': condition, field, map. '],
])('with builds %j, packages get %j', async (builds, expected, warning) => {
  expect(await bundled(builds, [BY_FIELD, BY_CONDITION, BY_MAP, PLAIN])).toEqual({
    got: [...expected, 'same'],
    warnings: warning ? [expect.stringContaining(warning)] : [],
  });
});

test('builds has no default, and refuses what it does not know', () => {
  const parse = (plugpen: object) => parseManifest({ name: 'p', version: '1.0.0', plugpen });
  expect(parse({}).plugpen).not.toHaveProperty('builds');
  expect(() => parse({ builds: 'deno' })).toThrow('builds');
  expect(() => parse({ builds: { a: 'deno' } })).toThrow('builds');
});

const twoHalves = (node: string, fields = {}) =>
  library('two', `${node}; ${says('node')}`, { browser: 'browser.js', ...fields }, BROWSER);
const READS = `require('fs').readFileSync('data')`;

test.each([
  [`require('./addon.node')`, 'native addon'],
  [READS, 'calls readFileSync'],
  [`require('reader')`, 'reader@1.0.0/index.js calls readFileSync'],
])("Node's build gives way where it cannot load: %s", async (node, reason) => {
  const two = twoHalves(node, { dependencies: { reader: '1' } });
  expect(await bundled('node', [two, BY_FIELD], [library('reader', READS)])).toEqual({
    got: ['browser', 'node'],
    warnings: [expect.stringMatching(`^two@1.0.0 gets its build for browsers.*${reason}`)],
  });
});

test.each([`try { ${READS} } catch {}`, `() => ${READS}`, `try { require('reader') } catch {}`])(
  "Node's build stays if it can do without the disk: %s",
  async (node) => {
    const two = twoHalves(node, { dependencies: { reader: '1' } });
    const result = await bundled('node', [two], [library('reader', READS)]);
    expect(result).toEqual({ got: ['node'], warnings: [] });
  },
);

test('a package that is named gets what the manifest says, or fails', () =>
  refusal(bundled({ two: 'node' }, [twoHalves(`require('./addon.node')`)]), 'BUILD_FAILED'));

test("a browser build that only throws gives way to Node's", async () => {
  const stub = { 'stub.js': `'use strict'; module.exports = function () { throw new Error(); };` };
  const files = library('stub', says('node'), { browser: 'stub.js' }, stub);
  expect(await bundled(undefined, [files])).toEqual({ got: ['node'], warnings: [] });
});

test("process.browser tells of a package's own build", async () => {
  const asks = library('asks', 'module.exports = process.browser');
  expect((await bundled({ '*': 'node', asks: 'browser' }, [asks])).got).toEqual([true]);
  expect((await bundled({ asks: 'node' }, [asks])).got).toEqual([undefined]);
});

test.each([
  ['node', [undefined, 'node', '[object process]', 'Node.js/24']],
  [undefined, [true, 'plugpen', '[object Object]', 'Plugpen']],
])('with builds %j, process and navigator say %j', async (builds, expected) => {
  const body = `return [process.browser, process.release.name, String(process), navigator.userAgent]`;
  const { go } = await startAction(body, {}, { plugpen: { actions: { go: {} }, builds } });
  expect(await go()).toEqual(expected);
});

test("Node's build finds no XMLHttpRequest", async () => {
  const source = 'globalThis.XMLHttpRequest = class {}; module.exports = typeof XMLHttpRequest';
  expect((await bundled('node', [library('asks', source)])).got).toEqual(['undefined']);
  expect((await bundled(undefined, [library('asks', source)])).got).toEqual(['function']);
});

test('a chain of files that all fail is walked once, and not once for each', () => {
  const chain = Array.from({ length: 200 }, (_, at) => ({ pkg: { key: at }, file: 'a.js' }));
  const graph = Object.assign(new ImportGraph(), {
    imports: chain.slice(1).map((to, at) => ({ from: chain[at], found: { kind: 'file', ...to } })),
    faults: chain.map((module) => ({ module, reason: 'broken' })),
  });
  let asked = 0;
  const blamed = unloadable(graph, (pkg) => (asked++, pkg === chain[1]!.pkg));
  expect([[...blamed], asked]).toEqual([[[chain[1]!.pkg, 'broken']], 199]);
});
