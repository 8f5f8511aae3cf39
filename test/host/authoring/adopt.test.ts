import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { plugpen } from '../../support/cli.ts';
import { startHost } from '../../support/host.ts';
import { packageFiles, writeFolder } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';

async function warningsAtStart(folder, policy = {}) {
  const started = await startHost({ policy, pluginDirs: [{ path: folder, caller: 'admin' }] });
  const warnings: string[] = [];
  started.host.on('warning', ({ message }) => warnings.push(message));
  await new Promise(setImmediate);
  return { ...started, warnings };
}

test('a loose script is warned of, and the command in the warning makes a plugin of it', async () => {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  const loud = { 'index.js': 'module.exports = (text) => text.toUpperCase();' };
  await registry.publish(packageFiles({ name: 'loud', version: '1.2.0' }, loud));
  const policy = { registries: [{ url: registry.url }] };
  const script = `import loud from 'loud';\r\nimport 'node:path';\r\nexport default {
    events: { 'App.*'() {} },
    actions: { go: async (text: string, ctx) => loud(text) + await ctx.storage.update('n', (n = 0) => n + 1) },
  };`;
  const cwd = writeFolder({
    'plugpen.config.mjs': `export default ${JSON.stringify({ policy })};`,
    "plugins/It's $(mine).ts": Buffer.from(`\ufeff${script}`, 'utf16le'),
    'plugins/types.d.ts': '',
    'plugins/README.md': '',
  });
  const folder = path.join(cwd, 'plugins');
  const { warnings } = await warningsAtStart(folder);
  expect(warnings).toEqual([expect.stringContaining('loose script')]);

  const words = warnings[0]!.split('npx plugpen ')[1];
  const args = String(execFileSync('sh', ['-c', `printf '%s\\n' ${words}`]))
    .trim()
    .split('\n');
  expect(await plugpen(cwd, args)).toMatchObject({ status: 0 });
  const manifest = JSON.parse(readFileSync(path.join(folder, "It's $(mine)/package.json"), 'utf8'));
  expect(manifest).toMatchObject({
    dependencies: { loud: '^1.2.0' },
    plugpen: { events: ['App.*'] },
  });
  const after = await warningsAtStart(folder, policy);
  expect(await after.host.run('it-s-mine', 'go', 'hi')).toBe('HI1');
  expect(after.warnings).toEqual([]);
});

test('a CommonJS script is taken too', async () => {
  const cwd = writeFolder({
    'trim.js': 'module.exports = { hooks: { title: (it) => it.trim() } };',
  });
  expect(await plugpen(cwd, ['create', 'trim.js'])).toMatchObject({ status: 0 });
  const manifest = JSON.parse(readFileSync(path.join(cwd, 'trim/package.json'), 'utf8'));
  expect(manifest.plugpen).toEqual({ builds: 'node', hooks: { title: {} } });
});

test('a hook with a function for each place is declared at those', async () => {
  const cwd = writeFolder({
    'a.js': 'export default { hooks: { save: { before() {}, after() {} } } };',
  });
  expect(await plugpen(cwd, ['create', 'a.js'])).toMatchObject({ status: 0 });
  const manifest = JSON.parse(readFileSync(path.join(cwd, 'a/package.json'), 'utf8'));
  expect(manifest.plugpen.hooks).toEqual({ save: { at: ['before', 'after'] } });
});

test('a link is refused, since it would lead nowhere from the new folder', async () => {
  const cwd = writeFolder({ 'real.js': 'export default { start() {} };' });
  symlinkSync('real.js', path.join(cwd, 'a.js'));
  expect((await plugpen(cwd, ['create', 'a.js'])).stderr).toContain('is a link');
  expect(readdirSync(cwd).sort()).toEqual(['a.js', 'real.js']);
});

test.each([
  ['export default { hooks: {', 'a.js:1:25'],
  [`import './b.js'; export default {};`, 'imports ./b.js'],
  ['export default {};', 'exports no handlers'],
  [`throw new Error('at the top');`, 'at the top'],
])('%s is refused, and nothing is moved', async (source, said) => {
  const cwd = writeFolder({ 'a.js': source });
  const { status, stderr } = await plugpen(cwd, ['create', 'a.js']);
  expect([status, stderr]).toEqual([1, expect.stringContaining(said)]);
  expect(readdirSync(cwd)).toEqual(['a.js']);
});

test('a folder of that name is left alone', async () => {
  const cwd = writeFolder({ 'a.js': 'export default { start() {} };', 'a/index.js': 'mine' });
  expect((await plugpen(cwd, ['create', 'a.js'])).stderr).toContain('is not empty');
  expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(['a', 'a.js', 'a/index.js']);
});
