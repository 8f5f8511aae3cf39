/** What a newcomer gets wrong, and is then told. */
import { expect, test } from 'vitest';
import { plugpen } from '../../support/cli.ts';
import { plugin } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';

test('a folder that is named without ./ is pointed out', async () => {
  const config = 'export default { policy: { registries: [] } };';
  const cwd = writeFolder({ 'plugpen.config.mjs': config, 'shout/package.json': '{}' });
  expect((await plugpen(cwd, ['install', 'shout'])).stderr).toContain('write ./shout');
});

test('a folder without a package.json leads to create', async () => {
  expect((await plugpen(tempDir(), ['install', tempDir()])).stderr).toContain('plugpen create');
});

test('an empty secret is named as such, and a hook with places asks for its kind', async () => {
  const cwd = tempDir();
  const manifest = {
    hooks: { save: { at: ['before', 'after'] } },
    secrets: { key: { readable: true } },
  };
  const code = '{ hooks: { save: { before: (n) => n + 1, after: (n) => n * 10 } } }';
  await plugpen(cwd, ['install', writeFolder(plugin('p', code, manifest)), '--yes']);
  const env = { PLUGPEN_SECRET_KEY: 'k'.repeat(32) };
  expect((await plugpen(cwd, ['secret', 'p', 'key'], '\n', env)).stderr).toContain('is empty');
  expect((await plugpen(cwd, ['call', 'save', '1'])).stderr).toContain('--kind around');
  expect(await plugpen(cwd, ['call', 'save', '1', '--kind', 'around'])).toMatchObject({
    stdout: '20\n',
    stderr: '',
  });
});
