import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { extract } from 'tar';
import { expect, onTestFinished, test } from 'vitest';
import { edits } from '../../../host/authoring/watch.ts';
import type { Options } from '../../../host/ground/options/options.ts';
import { createHost } from '../../../host/index.ts';
import { library, plugin, policyFor } from '../../registry/fixtures.ts';
import { json, repository, under } from '../../registry/repository/fixtures.ts';
import { plugpen } from '../../support/cli.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { resultOf } from '../cli/project.ts';

const SOURCE = `import s from 's'; import n from './common/n.cjs';
  export default { actions: { go: () => s + n } };`;

function workspace(): string {
  const fields = {
    type: 'module',
    main: 'index.js',
    dependencies: { s: 'workspace:^' },
    plugpen: { actions: { go: {} } },
  };
  const s = library('s', `module.exports = 'one'`, { files: ['index.js'] }, { 'notes.md': '' });
  const dir = repository(
    plugin(SOURCE, fields, { 'tsconfig.json': json({ extends: '../../base.json' }) }),
    {
      ...under('packages/s', s),
      'common/n.cjs': 'module.exports = 7',
      'base.json': json({ compilerOptions: { experimentalDecorators: true } }),
    },
  );
  symlinkSync('../../common', path.join(dir, 'common'));
  return dir;
}

const editSibling = (dir: string) =>
  writeFileSync(path.join(dir, '../s/index.js'), `module.exports = 'second'`);

test('a packed workspace installs elsewhere, with Plugpen and with npm', async () => {
  const cwd = writeFolder({ 'package.json': '{}' });
  const { file, files } = resultOf(await plugpen(cwd, ['pack', workspace(), '--json']));
  expect(files).toEqual([
    'common/n.cjs',
    'index.js',
    'node_modules/s/index.js',
    'node_modules/s/package.json',
    'package.json',
    'tsconfig.json',
  ]);
  await extract({ file, cwd });
  expect(readFileSync(`${cwd}/package/tsconfig.json`, 'utf8')).toMatch('experimentalDecorators');
  resultOf(await plugpen(cwd, ['install', file, '--yes', '--json']));
  expect(resultOf(await plugpen(cwd, ['run', 'p', 'go', '--json']))).toBe('one7');

  const flags = ['--offline', '--no-audit', '--no-update-notifier', `--cache=${tempDir()}`];
  execFileSync('npm', ['install', file, ...flags], { cwd });
  const script = `import('p').then((p) => console.log(p.default.actions.go()))`;
  expect(String(execFileSync(process.execPath, ['-e', script], { cwd }))).toBe('one7\n');
});

test("the plan lists what came from outside, within the caller's from", async () => {
  const dir = workspace();
  const caller = (from: string) => ({ can: ['*'], from: [from], plugins: ['*'], grant: ['*'] });
  const callers = { wide: caller(path.join(dir, '../..')), narrow: caller(dir) };
  const host = await createHost({ dir: tempDir(), policy: { registries: [], callers } });
  onTestFinished(() => host.close());
  const { outside } = await host.as('wide').install(dir, { dryRun: true });
  expect(outside).toEqual(['../../base.json', '../../common', '../s']);
  await expect(host.as('narrow').install(dir, { dryRun: true })).rejects.toThrow('"from"');
});

test('pluginDirs notices an edit in a sibling', async () => {
  const dir = workspace();
  const folder = tempDir();
  symlinkSync(dir, path.join(folder, 'p'));
  const callers = { app: { can: ['*'], from: ['*'], plugins: ['*'], grant: ['*'] } };
  const options = { dir: tempDir(), policy: { registries: [], callers } };
  const run = async () => {
    const host = await createHost({ ...options, pluginDirs: [{ path: folder, caller: 'app' }] });
    return host.run('p', 'go').finally(() => host.close());
  };
  expect(await run()).toBe('one7');
  editSibling(dir);
  expect(await run()).toBe('second7');
});

test('watching notices an edit in a sibling', async () => {
  const dir = workspace();
  const options = { dir: tempDir(), policy: policyFor() } as Options;
  const changes = edits(dir, options, new AbortController().signal);
  await changes.next();
  editSibling(dir);
  expect((await changes.next()).done).toBe(false);
  await changes.return(undefined);
});

test("pack warns that the root's lock and overrides stay behind", async () => {
  const dir = workspace();
  const root = { workspaces: ['packages/*'], overrides: { leaf: '1.0.0' } };
  writeFileSync(path.join(dir, '../../package.json'), json(root));
  writeFileSync(
    path.join(dir, '../../package-lock.json'),
    json({ packages: { 'packages/p': {} } }),
  );
  const { warnings } = resultOf(await plugpen(tempDir(), ['pack', dir, '--json']));
  expect(warnings.filter((it: string) => it.includes('not packed'))).toEqual([
    expect.stringContaining('package-lock.json'),
    expect.stringContaining('"overrides"'),
  ]);
});
