import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'acorn';
import { expect, test } from 'vitest';
import { writeFolder } from '../support/packages.ts';
import { allBlocks, type Block, faultsOf, ROOT } from './pages.ts';
import { linkPackages } from './project.ts';
import { preludeImport } from './scripts.ts';

// The files of that guide import each other. guides.test.ts runs them.
const blocks = allBlocks('js', 'ts').filter(({ page }) => page !== 'docs/guides/embed.md');

test('js blocks are plain JavaScript', async () => {
  const faults = await faultsOf(allBlocks('js'), ({ text }) =>
    parse(text, { ecmaVersion: 'latest', sourceType: 'module' }),
  );
  expect(faults).toEqual([]);
});

test('js and ts blocks type-check against the built entry points', () => {
  const api = blocks.findIndex(({ text }) => text.startsWith('// api.ts'));
  const compilerOptions = {
    target: 'es2024',
    lib: ['es2024', 'esnext.disposable'],
    module: 'nodenext',
    types: ['node'],
    strict: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
    paths: { 'my-app/api': [`./block-${api}.ts`] },
  };
  const cwd = writeFolder({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...Object.fromEntries(blocks.map((block, index) => [`block-${index}.ts`, moduleOf(block)])),
  });
  cpSync(path.join(ROOT, 'test/docs/preludes'), path.join(cwd, 'preludes'), { recursive: true });
  linkPackages(cwd, '@types/node', 'hono', 'zod');

  const tsc = path.join(ROOT, 'node_modules/.bin/tsc');
  const { status, stdout, stderr } = spawnSync(tsc, ['--pretty', 'false'], {
    cwd,
    encoding: 'utf8',
  });
  const faults = (stdout + stderr).replace(
    /^block-(\d+)\.ts\((\d+),\d+\)/gm,
    (_, index, line) => `${blocks[index]!.page}:${line}`,
  );
  expect(faults).toBe('');
  expect(status).toBe(0);
});

/** Each line keeps its number. A bare default export gets the prelude's type `DefaultExport`. */
function moduleOf(block: Block): string {
  const code = block.text.replace(/^export default \{/m, 'export const _: DefaultExport = {');
  return `${'\n'.repeat(block.line - 1)}${code}\n${preludeImport(block)}\nexport {};\n`;
}
