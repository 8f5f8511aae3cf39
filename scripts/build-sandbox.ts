/**
 * Builds what runs in a runner into one folder, the only one that it may read: the runner with the
 * guest's code inside it as text, and the platform's units.
 */
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { build, type BuildOptions } from 'esbuild';
import { noticesFor } from './notices.ts';
import { buildUnits, type Bundle } from './platform-units.ts';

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
  define: {
    GUEST_SOURCE: JSON.stringify(`(() => {'use strict'; ${guest.code}; return guest.boot})()`),
  },
});

const launcher = await bundle({
  entryPoints: ['host/runner/confinement/launcher.ts'],
  format: 'cjs',
  platform: 'node',
});

const units = await buildUnits();
await mkdir(`${OUTPUT}/platform`, { recursive: true });
for (const [file, { code }] of units) await replaceFile(`${OUTPUT}/platform/${file}`, code);
for (const file of await readdir(`${OUTPUT}/platform`)) {
  if (file.endsWith('.js') && !units.has(file))
    await rm(`${OUTPUT}/platform/${file}`, { force: true });
}
await replaceFile(`${OUTPUT}/runner.cjs`, runner.code);
await replaceFile(`${OUTPUT}/launcher.cjs`, launcher.code);

const inputs = [guest, runner, ...units.values()].flatMap((built) => built.inputs);
await replaceFile(`${OUTPUT}/THIRD-PARTY-NOTICES.txt`, await noticesFor(inputs));

async function bundle(options: BuildOptions): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    bundle: true,
    target: 'node24',
    ...options,
    write: false,
    metafile: true,
  });
  return {
    code: outputFiles.map((file) => file.text).join(''),
    inputs: Object.keys(metafile.inputs),
  };
}

/** A runner that starts during a build must never see half a file. */
async function replaceFile(path: string, contents: string): Promise<void> {
  const temporary = `${path}.${process.pid}`;
  await writeFile(temporary, contents);
  await rename(temporary, path);
}
