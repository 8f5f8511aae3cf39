import path from 'node:path';
import { format } from 'node:util';
import * as plugpen from 'plugpen';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { startOnTerminal } from '../support/cli.ts';
import { approve, startHost } from '../support/host.ts';
import { tempDir, writeFolder } from '../support/packages.ts';
import { type Block, blocksOf, ROOT } from './pages.ts';
import { evaluate } from './scripts.ts';

test('install shows the plan that the reference shows', async () => {
  const [manifest, code] = blocksOf('docs/reference/plugins.md');
  const [plan] = blocksOf('docs/reference/cli.md', 'text');
  const folder = pluginFolder(manifest!, code!);
  const { child, shown, outcome } = startOnTerminal(tempDir(), ['install', folder]);
  await Promise.race([shown('[y/N]'), outcome]);
  child.stdin.write('y\n');
  const { status, stdout } = await outcome;
  expect(stdout.replaceAll('\r', '').replaceAll(folder, '/srv/word-count')).toContain(plan!.text);
  expect(status).toBe(0);
});

// On these pages, the block after a manifest is that plugin's code, and any other the application's.
test.each(['events', 'services', 'settings'])(
  'the examples in docs/reference/%s.md run in order, and print what their comments say',
  async (name) => {
    const blocks = blocksOf(`docs/reference/${name}.md`);
    const printed: string[] = [];
    const scope = {
      ...plugpen,
      z,
      ...(await startHost()),
      console: { log: (...parts: unknown[]) => printed.push(format(...parts)) },
      async createHost(options: object) {
        return Object.assign(scope, await startHost({ ...options, dir: tempDir() })).host;
      },
    };
    for (const [index, block] of blocks.entries()) {
      const before = blocks[index - 1];
      if (block.lang === 'json') continue;
      if (before?.lang === 'json') {
        await scope.admin.install(pluginFolder(before, block), { approve });
        continue;
      }
      await evaluate(block, scope).catch((cause) => {
        throw new Error(`${block.place}: ${cause.message}`, { cause });
      });
      await expect
        .poll(() => printed, { timeout: 10_000, message: block.place })
        .toEqual(promisedBy(block));
      printed.length = 0;
    }
  },
);

test("the event macros' vocabulary runs its macro file", async () => {
  const page = 'plugins/event-macro/README.md';
  const [application] = blocksOf(page, 'js');
  const printed: string[] = [];
  await evaluate(application!, {
    ...plugpen,
    z,
    console: { log: (...parts: unknown[]) => printed.push(format(...parts)) },
    readFile: (name: string) =>
      blocksOf(page).find(({ text }) => text.startsWith(`# ${name}`))!.text,
    async createHost(options: object) {
      const { host, admin } = await startHost({ ...options, dir: tempDir() });
      await admin.install(path.join(ROOT, path.dirname(page)), { approve });
      return host;
    },
  });
  await expect.poll(() => printed, { timeout: 10_000 }).toEqual(promisedBy(application!));
});

/** The output in a block's comments: those after a `console.log`, and those with "then prints:". */
function promisedBy({ text }: Block): string[] {
  const comments = text.matchAll(/^console\.log\(.*; \/\/ (.*)|\/\/ then prints: (.*)/gm);
  return [...comments].map(([, now, later]) => (now ?? later)!);
}

function pluginFolder(manifest: Block, code: Block): string {
  const fields = { version: '1.0.0', main: 'index.js', ...JSON.parse(manifest.text) };
  return writeFolder({ 'package.json': JSON.stringify(fields), [fields.main]: code.text });
}
