import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { plugpen, startOnTerminal, startPlugpen } from '../../support/cli.ts';
import { packageFiles, tempDir, writeFolder } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';
import { errorOf, projectWithSample, resultOf, samplePlugin } from './project.ts';

test('installs from a registry, showing the tree and few lines of progress', async () => {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  await registry.publish(packageFiles({ name: 'leaf' }));
  await registry.publish(packageFiles({ name: 'twig', dependencies: { leaf: '1' } }));
  const manifest = { name: 'tree', main: 'i.js', dependencies: { twig: '1' }, plugpen: {} };
  await registry.publish(packageFiles(manifest, { 'i.js': 'export default {}' }));
  const config = `export default { policy: { registries: [{ url: '${registry.url}' }] } }`;
  const cwd = writeFolder({ 'plugpen.config.mjs': config });

  const { stdout, stderr } = await plugpen(cwd, ['install', 'tree@^1']);
  expect(stdout).toBe('Installed tree@1.0.0\n');
  expect(stderr).toContain(`${registry.url} (^1)`);
  expect(stderr).toMatch(/Dependencies {2}twig@1.0.0\n {18}leaf@1.0.0/);
  expect(stderr).toMatch(/^Resolving tree@\^1\n[^]*Downloading[^]*Bundling[^]*Checking/);
});

test('lists, describes and uninstalls a plugin with its data', async () => {
  const cwd = await projectWithSample();
  await plugpen(cwd, ['run', 'sample', 'count']);
  expect((await plugpen(cwd, ['list'])).stdout).toMatch(/^sample +1.0.0 +enabled/m);
  expect(resultOf(await plugpen(cwd, ['--json', 'info', 'sample'])).stats.storage.keys).toBe(1);
  expect((await plugpen(cwd, ['uninstall', 'sample', '--yes'])).stdout).toMatch(/Storage +1 key,/);
  expect(resultOf(await plugpen(cwd, ['list', '--json']))).toEqual([]);
  expect(errorOf(await plugpen(cwd, ['info', 'sample', '--json'])).code).toBe('NOT_INSTALLED');
});

test('listing leaves nothing in a folder that has no plugins', async () => {
  const cwd = tempDir();
  expect(resultOf(await plugpen(cwd, ['list', '--json']))).toEqual([]);
  expect(readdirSync(cwd)).toEqual([]);
});

test('without a terminal or --yes, a new grant is refused though input stays open', async () => {
  const outcome = await startPlugpen(tempDir(), ['install', samplePlugin(), '--json']).outcome;
  expect(errorOf(outcome)).toMatchObject({
    code: 'APPROVAL_REQUIRED',
    hint: expect.stringContaining('--yes'),
  });
  expect(outcome.stderr).toContain('(new) keep data of its own');
});

describe.runIf(process.platform === 'linux')('on a terminal', () => {
  test.each([
    ['yes', 'y\n', 0, 'Installed sample@1.0.0'],
    ['Enter', '\n', 1, 'APPROVAL_REQUIRED'],
    ['Ctrl-D', '\x04', 1, 'APPROVAL_REQUIRED'],
    ['Ctrl-C', '\x03', 130, 'ABORTED'],
  ])('the answer %s decides the install', async (_name, keys, status, text) => {
    const cwd = tempDir();
    const running = startOnTerminal(cwd, ['install', samplePlugin()]);
    await running.shown('Approve? [y/N]');
    running.child.stdin.write(keys);
    const outcome = await running.outcome;
    expect(outcome.status).toBe(status);
    expect(outcome.stdout).toContain(text);
    expect(outcome.stdout).toMatch(/Resolving[^\n]*Bundling/);
    expect(resultOf(await plugpen(cwd, ['list', '--json']))).toHaveLength(status === 0 ? 1 : 0);
  });
});

test('runtime install names the runtime and opens no store', async () => {
  const cwd = tempDir();
  const runtime = resultOf(await plugpen(cwd, ['runtime', 'install', '--json']));
  expect(runtime).toEqual({ node: process.execPath, addon: expect.stringMatching(/\.node$/) });
  expect(readdirSync(cwd)).toEqual([]);
});
