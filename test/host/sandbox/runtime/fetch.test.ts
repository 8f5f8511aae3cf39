import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { runtimeOptionsSchema } from '../../../../host/ground/options/runtime.ts';
import { assembleRuntime, type Supplies } from '../../../../host/sandbox/runtime/locate.ts';
import type { Progress } from '../../../../registry/formats/artifact.ts';
import { sourcePolicyShape } from '../../../../registry/policy/policy.ts';
import {
  type Files,
  packageFiles,
  tarballOf,
  tempDir,
  writeFolder,
} from '../../../support/packages.ts';
import { startVerdaccio, type Verdaccio } from '../../../support/verdaccio.ts';

const noRegistry = z.object(sourcePolicyShape).parse({ registries: [] });
let registry: Verdaccio;
let policy: typeof noRegistry;
let supplies: Supplies;

beforeAll(async () => {
  registry = await startVerdaccio();
  policy = { ...noRegistry, registries: [{ url: registry.url }] };
  const node = await publish('small-node', {
    'bin/node': '#!/bin/sh\necho small node',
    'include/node.h': '',
    LICENSE: 'node licence',
  });
  const addon = await publish('small-addon', {
    'prebuilds/linux-x64/isolated-vm.abi137.glibc.node': 'glibc addon',
    'prebuilds/linux-x64/isolated-vm.abi137.musl.node': 'musl addon',
    LICENSE: 'addon licence',
  });
  supplies = {
    running: { platform: 'linux-x64', libc: 'glibc', abi: '115', executable: '/node20' },
    installed: undefined,
    pins: { node: { 'linux-x64': node }, nodeAbi: '137', addon, addonAbis: ['137'] },
  };
});

afterAll(() => registry.stop());

test('an older Node gets the pinned pair, with only the needed files kept, privately', async () => {
  const cacheDir = join(tempDir(), 'cache');
  const { node, addon } = await locate({ cacheDir });
  expect(execFileSync(node, { encoding: 'utf8' })).toBe('small node\n');
  expect(readFileSync(addon, 'utf8')).toBe('glibc addon');
  expect(readdirSync(dirname(node)).sort()).toEqual(['LICENSE', 'node']);
  expect(readdirSync(dirname(addon)).sort()).toEqual(['LICENSE', basename(addon)]);
  for (const path of ['.', ...readdirSync(cacheDir, { recursive: true, encoding: 'utf8' })]) {
    expect(statSync(join(cacheDir, path)).mode & 0o077, path).toBe(0);
  }
});

test('a runtime installed for others is open to them, whatever the umask', async () => {
  const top = tempDir();
  const umask = process.umask(0o077);
  onTestFinished(() => void process.umask(umask));
  await locate({ cacheDir: join(top, 'a/b') }, { shared: true });
  for (const path of readdirSync(top, { recursive: true, encoding: 'utf8' })) {
    expect(statSync(join(top, path)).mode & 0o777, path).toBe(
      path.endsWith('LICENSE') ? 0o644 : 0o755,
    );
  }
});

test('the data folder serves when the cache folder cannot', async () => {
  vi.stubEnv('XDG_CACHE_HOME', join(writeFolder({ file: '' }), 'file'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const dir = tempDir();
  const fetched = await locate({}, { dir });
  expect(readdirSync(join(dir, 'runtime'))).toContain(basename(dirname(fetched.node)));
  expect(await locate({ download: false }, { dir })).toEqual(fetched);
});

test('progress counts the bytes of each package', async () => {
  const last = new Map<string, Progress>();
  await locate(
    { cacheDir: tempDir() },
    { onProgress: (step: Progress) => last.set(step.subject, step) },
  );
  expect([...last.keys()]).toEqual(['small-node@1.0.0', 'small-addon@1.0.0']);
  for (const { done } of last.values()) expect(done).toBeGreaterThan(0);
});

test('a warm cache needs neither a registry nor leave to download', async () => {
  const cacheDir = tempDir();
  const fetched = await locate({ cacheDir });
  expect(await locate({ cacheDir, download: false }, { policy: noRegistry })).toEqual(fetched);
});

test('a file that was deleted from the cache is fetched again', async () => {
  const cacheDir = tempDir();
  rmSync((await locate({ cacheDir })).node);
  expect(readFileSync((await locate({ cacheDir })).node, 'utf8')).toContain('small node');
});

test('a Node 24 without isolated-vm fetches the addon alone, even on musl', async () => {
  const running = { platform: 'linux-x64', libc: 'musl', abi: '137', executable: '/node24' };
  const { node, addon } = await locate({ cacheDir: tempDir() }, {}, { running });
  expect([node, readFileSync(addon, 'utf8')]).toEqual(['/node24', 'musl addon']);
});

test('a program that only embeds Node 24 is not used as the runner', async () => {
  const running = { ...supplies.running, abi: '137', executable: undefined };
  const { node } = await locate({ cacheDir: tempDir() }, {}, { running });
  expect(readFileSync(node, 'utf8')).toContain('small node');
});

test('bytes that differ from the pin are refused, and none stay', async () => {
  const cacheDir = tempDir();
  const wrong = { ...supplies.pins.node['linux-x64'], integrity: supplies.pins.addon.integrity };
  const pins = { ...supplies.pins, node: { 'linux-x64': wrong } };
  await expect(locate({ cacheDir }, {}, { pins })).rejects.toMatchObject({
    code: 'INTEGRITY_MISMATCH',
  });
  expect(readdirSync(join(cacheDir, 'runtime'))).toEqual([]);
});

test('an aborted fetch leaves nothing', async () => {
  const cacheDir = tempDir();
  const controller = new AbortController();
  const context = { signal: controller.signal, onProgress: () => controller.abort() };
  await expect(locate({ cacheDir }, context)).rejects.toMatchObject({ code: 'ABORTED' });
  expect(readdirSync(join(cacheDir, 'runtime'))).toEqual([]);
});

test('a registry that lacks the package is explained', async () => {
  const pins = { ...supplies.pins, addon: { ...supplies.pins.addon, name: 'absent' } };
  await expect(locate({ cacheDir: tempDir() }, {}, { pins })).rejects.toMatchObject(
    unavailable(/absent@1\.0\.0/, /plugpen runtime install/),
  );
});

test('a forbidden download is explained', async () => {
  await expect(locate({ cacheDir: tempDir(), download: false })).rejects.toMatchObject(
    unavailable(/runtime\.download is false/, /plugpen runtime install/),
  );
});

test('a cache folder that cannot be written is explained', async () => {
  const cacheDir = join(writeFolder({ file: '' }), 'file');
  await expect(locate({ cacheDir })).rejects.toMatchObject(
    unavailable(/ENOTDIR/, /runtime\.cacheDir/),
  );
});

test.each([
  [{ libc: 'musl' }, /musl/, /node:24-alpine/],
  [{ platform: 'freebsd-x64' }, /freebsd-x64/, /runtime\.addon/],
])('a machine with no pinned Node is explained: %o', async (traits, message, hint) => {
  const running = { ...supplies.running, ...traits };
  await expect(locate({ cacheDir: tempDir() }, {}, { running })).rejects.toMatchObject(
    unavailable(message, hint),
  );
});

test('two processes that fetch at once both end with the same whole runtime', async () => {
  const cacheDir = tempDir();
  const children = [await pausedMidway(cacheDir), await pausedMidway(cacheDir)];
  expect(stagingFolders(cacheDir)).toHaveLength(2);
  const outputs = children.map((child) => text(child.stdout));
  for (const child of children) child.stdin.end('.');
  const [first, second] = (await Promise.all(outputs)).map((output) => JSON.parse(output));
  expect(first).toEqual(second);
  expect(execFileSync(first.node, { encoding: 'utf8' })).toBe('small node\n');
  expect(stagingFolders(cacheDir)).toEqual([]);
});

test('what a killed process left behind is swept by the next', async () => {
  const cacheDir = tempDir();
  const child = await pausedMidway(cacheDir);
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(stagingFolders(cacheDir)).toHaveLength(1);
  expect(readFileSync((await locate({ cacheDir })).addon, 'utf8')).toBe('glibc addon');
  expect(stagingFolders(cacheDir)).toEqual([]);
});

test("another machine's download is swept only when it is old", async () => {
  const cacheDir = tempDir();
  const [old, fresh] = ['partial-0-99999999-1-old', 'partial-0-99999999-1-fresh'];
  for (const name of [old, fresh]) mkdirSync(join(cacheDir, 'runtime', name), { recursive: true });
  utimesSync(join(cacheDir, 'runtime', old), 0, 0);
  await locate({ cacheDir });
  expect(stagingFolders(cacheDir)).toEqual([fresh]);
});

async function publish(name: string, contents: Files) {
  const files = packageFiles({ name }, contents);
  await registry.publish(files);
  const hash = createHash('sha512').update(await tarballOf(files));
  return { name, version: '1.0.0', integrity: `sha512-${hash.digest('base64')}` };
}

function locate(options: object, context = {}, changes = {}) {
  const parsed = runtimeOptionsSchema.parse(options);
  return assembleRuntime(parsed, { policy, ...context }, { ...supplies, ...changes });
}

async function pausedMidway(cacheDir: string) {
  const job = JSON.stringify({ options: { cacheDir, download: true }, policy, supplies });
  const script = join(import.meta.dirname, 'fetching-process.ts');
  const child = spawn(process.execPath, [script, job], { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  return child;
}

function stagingFolders(cacheDir: string) {
  return readdirSync(join(cacheDir, 'runtime')).filter((name) => name.startsWith('partial-'));
}

function unavailable(message: RegExp, hint: RegExp) {
  return {
    code: 'RUNTIME_UNAVAILABLE',
    message: expect.stringMatching(message),
    hint: expect.stringMatching(hint),
  };
}
