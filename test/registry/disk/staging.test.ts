import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findStaleStaging, makeStaging } from '../../../registry/disk/staging-folders.ts';
import { tempDir } from '../../support/packages.ts';
import { build, plugin, refusal } from '../fixtures.ts';

vi.mock('node:fs/promises', { spy: true });

test('a folder is stale once its process is killed, and not before', async () => {
  const dir = tempDir();
  const module = new URL('../../../registry/bundle/staging.ts', import.meta.url).href;
  const script = `const { Staging } = await import(process.argv[1]);
    await Staging.create(process.argv[2]); console.log('ready'); setInterval(() => {}, 1000)`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, module, dir]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  expect(await findStaleStaging(dir)).toEqual([]);
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(await findStaleStaging(dir)).toEqual([path.join(dir, readdirSync(dir)[0]!)]);
  expect(await findStaleStaging(path.join(dir, 'absent'))).toEqual([]);
});

test.runIf(process.platform === 'linux')('a reused process id keeps no folder alive', async () => {
  const dir = tempDir();
  const folder = path.join(
    dir,
    path.basename(await makeStaging(tempDir(), 'build')).replace(/\d+-\w+$/, '1-abc'),
  );
  mkdirSync(folder);
  expect(await findStaleStaging(dir)).toEqual([folder]);
});

test("another machine's folder is stale only when it is old", async () => {
  const dir = tempDir();
  const folder = path.join(dir, 'build-abc-1-1-abc');
  mkdirSync(folder);
  expect(await findStaleStaging(dir)).toEqual([]);
  utimesSync(folder, 0, 0);
  expect(await findStaleStaging(dir)).toEqual([folder]);
});

test.each([
  ['the folder', mkdtemp],
  ['a file', writeFile],
])('a disk too full for %s fails as the store, and leaves nothing', async (_, write) => {
  const stagingDir = tempDir();
  vi.mocked(write).mockRejectedValueOnce(Object.assign(new Error('disk full'), { code: 'ENOSPC' }));
  const files = plugin(`require('./l/' + x)`, {}, { 'l/a.js': '' });
  await refusal(build(files, { stagingDir }), 'STORE_FAILED');
  expect(readdirSync(stagingDir)).toEqual([]);
});
