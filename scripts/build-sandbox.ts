/**
 * Bundles the runner into one file, with the guest's code inside it as text. A runner then starts
 * quickly and needs the right to read nothing but itself and the addon.
 */
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { build, type BuildOptions } from 'esbuild';

const OUTPUT = 'dist/sandbox';

const guest = await bundle({
  entryPoints: ['sdk/guest/main.ts'],
  format: 'iife',
  globalName: 'guest',
  platform: 'neutral',
});

const runner = await bundle({
  entryPoints: ['host/runner/main.ts'],
  format: 'cjs',
  platform: 'node',
  // Strict, so that a stack trace gives a plugin none of the guest's functions or receivers.
  define: { GUEST_SOURCE: JSON.stringify(`(() => {'use strict'; ${guest}; return guest.boot})()`) },
});

await mkdir(OUTPUT, { recursive: true });
await replaceFile(`${OUTPUT}/runner.cjs`, runner);

async function bundle(options: BuildOptions): Promise<string> {
  const result = await build({ bundle: true, target: 'node24', ...options, write: false });
  return result.outputFiles.map((file) => file.text).join('');
}

/** A runner that starts during a build must never see half a file. */
async function replaceFile(path: string, contents: string): Promise<void> {
  const temporary = `${path}.${process.pid}`;
  await writeFile(temporary, contents);
  await rename(temporary, path);
}
