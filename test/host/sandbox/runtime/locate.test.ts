import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { runtimeOptionsSchema } from '../../../../host/ground/options/runtime.ts';
import { installedPackage } from '../../../../host/sandbox/runtime/addon.ts';
import { defaultCacheDir } from '../../../../host/sandbox/runtime/cache-dir.ts';
import { socketFlags } from '../../../../host/sandbox/runtime/flags.ts';
import { assembleRuntime, locateRuntime } from '../../../../host/sandbox/runtime/locate.ts';
import { probeNode } from '../../../../host/sandbox/runtime/node-build.ts';
import { pins } from '../../../../host/sandbox/runtime/pins.ts';
import { sourcePolicyShape } from '../../../../registry/policy/policy.ts';
import { writeFolder } from '../../../support/packages.ts';

const policy = z.object(sourcePolicyShape).parse({ registries: [] });
const NODE_24 = { node: '24.0.0', modules: '137' };

test('Node 24 uses itself and the installed addon, which loads there and not here', async () => {
  const { node, addon } = await locate(undefined);
  expect(node).toBe(realpathSync(process.execPath));
  expect(Object.keys(createRequire(import.meta.url).cache)).not.toContain(addon);
  const script = 'new (require(process.argv[1]).ivm.Isolate)().createContextSync().evalSync("6*7")';
  const flags = ['--no-node-snapshot', '--permission', '--allow-addons', '--no-warnings'];
  const args = [...flags, `--allow-fs-read=${addon}`, '-p', script, addon];
  expect(execFileSync(node, args, { env: {}, encoding: 'utf8' })).toBe('42\n');
});

test("a Node of one's own is resolved through its shim and given a prebuilt addon", async () => {
  const node = shellScript(`exec "${process.execPath}" "$@"`);
  expect(await locate({ node })).toEqual(await locate(undefined));
});

test("an addon of one's own serves a Node that has no prebuilt one", async () => {
  const node = nodeReporting({ versions: { node: '25.0.0', modules: '141' } });
  const addon = join(writeFolder({ 'own.node': '' }), 'own.node');
  expect(await locate({ node, addon })).toMatchObject({ addon });
});

test.each([
  [/did not run as Node.*ENOENT/, () => ({ node: join(writeFolder({}), 'node') })],
  [/did not run as Node/, () => ({ node: shellScript('echo hello') })],
  [
    /22\.1\.0.*too old/,
    () => ({ node: nodeReporting({ versions: { ...NODE_24, node: '22.1.0' } }) }),
  ],
  [/Bun/, () => ({ node: nodeReporting({ versions: { ...NODE_24, bun: '1.3.0' } }) })],
  [/ABI 141/, () => ({ node: nodeReporting({ versions: { node: '25.0.0', modules: '141' } }) })],
  [/no \.node file/, () => ({ node: process.execPath, addon: import.meta.filename })],
])("an unfit runtime of one's own is refused: %s", async (message, options) => {
  await expect(locate(options())).rejects.toMatchObject({
    code: 'RUNTIME_UNAVAILABLE',
    message: expect.stringMatching(message),
  });
});

test.each([
  ['/lib/ld-musl-x86_64.so.1', 'musl'],
  ['/lib64/ld-linux-x86-64.so.2', 'glibc'],
])('an executable loaded by %s uses %s', async (loader, libc) => {
  const execPath = join(writeFolder({ node: `\x7fELF\0${loader}\0` }), 'node');
  expect(await probeNode(nodeReporting({ execPath, platform: 'linux' }))).toMatchObject({ libc });
});

test.each([
  ['5.0.4', false],
  ['7.0.1', false],
  ['7.0.2', true],
  ['7.1.0', true],
])('whether an installed isolated-vm %s is used: %s', (version, used) => {
  const app = writeFolder({ 'node_modules/isolated-vm/package.json': JSON.stringify({ version }) });
  expect(installedPackage(join(app, 'main.js')) !== undefined).toBe(used);
});

test('the pinned addon is the one that the tests run on', () => {
  const lock = readFileSync(new URL('../../../../package-lock.json', import.meta.url), 'utf8');
  const { version, integrity } = JSON.parse(lock).packages['node_modules/isolated-vm'];
  expect(pins.addon).toMatchObject({ version, integrity });
});

test.each([[{ downlaod: false }], [{ addon: 'a.node' }], [{ cacheDir: '' }]])(
  'the options %o are refused',
  (options) => expect(runtimeOptionsSchema.safeParse(options).success).toBe(false),
);

test.each([
  ['linux', {}, '/home/u', '/home/u/.cache/plugpen'],
  ['linux', { XDG_CACHE_HOME: '/var/c' }, '/home/u', '/var/c/plugpen'],
  ['linux', { XDG_CACHE_HOME: 'relative' }, '/home/u', '/home/u/.cache/plugpen'],
  ['darwin', {}, '/Users/u', '/Users/u/Library/Caches/plugpen'],
  ['win32', { LOCALAPPDATA: 'D:\\local' }, 'C:\\u', 'D:\\local\\plugpen\\Cache'],
  ['win32', {}, 'C:\\u', 'C:\\u\\AppData\\Local\\plugpen\\Cache'],
])('the cache follows the convention of %s with %o', (platform, env, home, folder) => {
  expect(defaultCacheDir(platform, env, () => home)).toBe(folder);
});

test('only a Node that cannot open its socket otherwise is granted the network', async () => {
  expect(await socketFlags(shellScript(`exec "${process.execPath}" "$@"`))).toEqual([]);
  expect(await socketFlags(shellScript('exit 1'))).toEqual(['--allow-net']);
});

test.each(['build/Release', 'out'])(
  'an addon compiled into %s serves if it loads',
  async (place) => {
    const installed = realpathSync(writeFolder({ [`${place}/isolated_vm.node`]: 'not an addon' }));
    const running = {
      platform: 'darwin-x64',
      libc: undefined,
      abi: '137',
      executable: process.execPath,
    };
    const assemble = () =>
      assembleRuntime({ download: false }, { policy }, { running, installed, pins });
    await expect(assemble()).rejects.toThrow(/darwin-x64/);
    const addon = join(installed, place, 'isolated_vm.node');
    copyFileSync((await locate(undefined)).addon, addon);
    expect(await assemble()).toEqual({ node: process.execPath, addon });
  },
);

function locate(options: object | undefined) {
  return locateRuntime(runtimeOptionsSchema.parse(options), { policy });
}

function nodeReporting(changes: object) {
  const { execPath, platform, arch } = process;
  const facts = { execPath, platform, arch, versions: NODE_24, ...changes };
  return shellScript(`echo '${JSON.stringify(facts)}'`);
}

function shellScript(body: string) {
  const path = join(writeFolder({ node: `#!/bin/sh\n${body}\n` }), 'node');
  chmodSync(path, 0o755);
  return path;
}
