import { randomUUID } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodePackageJson } from '../../registry/formats/package-json.ts';
import type { Hooks } from '../../sdk/api/hooks.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Manifest, parseManifest } from '../../sdk/manifest/manifest.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { assemble } from '../assemble.ts';
import { fakeTransport } from '../network/fake.ts';
import { CALLER, checkOptions, folderSchema, hostOptions, type LoadOptions } from './options.ts';
import { startBackgroundPlugins, TestPlugin } from './plugin.ts';

/**
 * Installs the plugin in a folder into a host of its own, which `close` removes. `folder` is a path
 * or a file URL. See docs/reference/testing.md.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import { loadPlugin } from 'plugpen/testing';
 *
 * const plugin = await loadPlugin('./greeter', { settings: { word: 'Hi' } });
 * assert.equal(await plugin.run('greet', { to: 'you' }), 'Hi, you');
 * await plugin.close();
 * ```
 */
export async function loadPlugin<H extends Hooks = Record<never, never>>(
  folder: string | URL,
  options: LoadOptions<H> = {},
): Promise<TestPlugin<H>> {
  checkOptions(options);
  const own = pathOf(parseOrThrow(folderSchema, folder, 'ARGUMENT_INVALID', 'The folder'));
  const first = (options.plugins ?? []).map(pathOf);
  const subject = await manifestIn(own);
  const others = await Promise.all(first.map(manifestIn));

  const dir = await mkdtemp(path.join(tmpdir(), 'plugpen-test-'));
  let plugin: TestPlugin<H> | undefined;
  try {
    const assembly = await assemble(
      hostOptions(options, { dir, secretKey: randomUUID(), subject, others }),
      { transport: fakeTransport(options.fetch, (error) => plugin?.errors.push(error)) },
    );
    plugin = new TestPlugin<H>(assembly, subject.name);
    const caller = plugin.host.as(CALLER);
    for (const source of [...first, own]) await caller.install(source, { approve: () => true });
    for (const [name, value] of Object.entries(options.secrets ?? {}))
      await caller.setSecret(subject.name, name, value);
    await startBackgroundPlugins(assembly);
    await assembly.activation.start();
    return plugin;
  } catch (error) {
    await (plugin ? plugin.close() : rm(dir, { recursive: true, force: true }));
    throw error;
  }
}

function pathOf(folder: string | URL): string {
  const isUrl = typeof folder !== 'string' || folder.startsWith('file://');
  return path.resolve(isUrl ? fileURLToPath(folder) : folder);
}

async function manifestIn(folder: string): Promise<Manifest> {
  const file = path.join(folder, 'package.json');
  const bytes = await readFile(file).catch((cause: unknown) => {
    throw new PlugpenError('PACKAGE_NOT_FOUND', `${file} cannot be read.`, {
      hint: "Give the plugin's folder, such as new URL('..', import.meta.url).",
      cause,
    });
  });
  return parseManifest(decodePackageJson(bytes, 'MANIFEST_INVALID', 'package.json'));
}
