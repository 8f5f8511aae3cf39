import { readdirSync } from 'node:fs';
import * as plugpen from 'plugpen';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { z } from 'zod';
import { parseOptions } from '../../host/ground/options/options.ts';
import { handlerOptionsSchema } from '../../host/server/options.ts';
import { parseFile } from '../../plugins/event-macro/src/parser/file.ts';
import { parseManifest } from '../../sdk/manifest/manifest.ts';
import { allBlocks, type Block, blocksOf, faultsOf } from './pages.ts';
import { evaluate, preludeOf } from './scripts.ts';

const MACROS = 'plugins/event-macro/README.md';
/** Ends a block at the call that was to be checked, before it opens anything. */
const PASSED = Symbol('passed');

test('every block is of a kind that is checked', () => {
  // These are compared with real output, in walkthroughs.test.ts and runbook.test.ts.
  const outputs = ['docs/reference/cli.md', 'docs/guides/compromised.md'].map(
    (page) => blocksOf(page, 'text')[0],
  );
  const texts = [...blocksOf(MACROS, 'text'), ...outputs];
  const checked = [
    ...allBlocks('js', 'ts', 'json', 'yaml', 'sh', 'dockerfile', 'mermaid'),
    ...texts,
  ].map((block) => block?.place);
  const unchecked = allBlocks().filter(({ place }) => !checked.includes(place));
  expect(unchecked.map(({ place, lang }) => `${place} (${lang})`)).toEqual([]);
});

test('json blocks are valid manifests, or parts of one', async () => {
  const faults = await faultsOf(allBlocks('json'), ({ text }) =>
    parseManifest({ name: 'example', version: '1.0.0', plugpen: {}, ...JSON.parse(text) }),
  );
  expect(faults).toEqual([]);
});

test('yaml blocks parse', async () => {
  expect(await faultsOf(allBlocks('yaml'), ({ text }) => parseYaml(text))).toEqual([]);
});

test('the options given to createHost and createHandler are valid', async () => {
  vi.stubEnv('DATABASE_URL', 'postgres://db.example.com/app');
  onTestFinished(() => void vi.unstubAllEnvs());
  const blocks = allBlocks('js', 'ts')
    .filter(({ text }) => /\bcreateH(?:ost|andler)\(/.test(text))
    // Next.js itself runs that one, in test/applications.
    .filter(({ text }) => !text.startsWith('// app/'))
    // And guides.test.ts runs the guides.
    .filter(({ page }) => !page.startsWith('docs/guides/'));
  const faults = await faultsOf(blocks, async (block) => {
    const ending = await evaluate(block, await scopeOf(block)).catch((thrown) => thrown);
    if (ending !== PASSED) throw ending ?? new Error('The call was not reached.');
  });
  expect(faults).toEqual([]);
});

test("the command line's configuration is valid", async () => {
  const faults = await faultsOf(blocksOf('docs/reference/cli.md', 'js'), async (block) =>
    parseOptions(await evaluate(block, await scopeOf(block))),
  );
  expect(faults).toEqual([]);
});

test('macro files parse', async () => {
  // That one needs its vocabulary, and runs in walkthroughs.test.ts.
  const files = blocksOf(MACROS, 'text').filter(({ text }) => !text.startsWith('# house.txt'));
  expect(await faultsOf(files, ({ text }) => parseFile(text))).toEqual([]);
});

async function scopeOf({ page }: Block) {
  const prelude = preludeOf(page);
  return {
    ...plugpen,
    ...(prelude && (await import(prelude))),
    z,
    host: undefined,
    createHost(options: unknown) {
      parseOptions(options);
      throw PASSED;
    },
    createHandler(_host: unknown, options: unknown = {}) {
      handlerOptionsSchema.parse(options);
      throw PASSED;
    },
  };
}

test('the diagram of the layers names each folder of host/, and no other', () => {
  const [layers] = allBlocks('mermaid').filter(({ text }) => text.startsWith('flowchart'));
  const folders = readdirSync('host').filter((name) => !name.endsWith('.ts'));
  expect(layers.text.match(/\w+(?=\/)/g).sort()).toEqual(folders);
});
