import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { plugpen } from '../../support/cli.ts';
import { actionPlugin } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';

const version = (number: string) =>
  writeFolder(actionPlugin('p', `return '${number}';`, { version: number }));
const inFolder = (cwd = tempDir()) => ({
  cwd,
  say: async (...args: string[]) => (await plugpen(cwd, args)).stdout.trim(),
});

test('plans, updates, rolls back, switches off and purges, and audits it all', async () => {
  const { say } = inFolder();
  expect(await say('install', version('1.0.0'), '--dry-run')).toMatch(
    /\(new\) keep data[^]*Nothing was changed/,
  );
  await say('install', version('1.0.0'), '--yes');
  expect(await say('update', version('2.0.0'), '--yes')).toBe('Changed p from 1.0.0 to 2.0.0');
  expect(await say('rollback', 'p')).toBe('Changed p from 2.0.0 to 1.0.0');
  expect([await say('outdated'), await say('update')]).toEqual([
    'All up to date',
    'Nothing to change',
  ]);
  expect([await say('disable', 'p'), await say('enable', 'p')]).toEqual([
    'p is disabled',
    'p is enabled',
  ]);
  expect(await say('run', 'p', 'go')).toBe('"1.0.0"');
  expect(await say('info', 'p')).toMatch(/Calls +1, of which 0 failed/);
  expect(await say('uninstall', 'p', '--keep-data')).toContain(', kept');
  expect(await say('purge', 'p')).toBe('Deleted 0 keys, 0 B');
  const operations = JSON.parse(await say('audit', '--json')).map(({ operation }) => operation);
  expect(operations.join()).toBe('install,update,rollback,disable,enable,uninstall,purge');
});

test('syncs from an export that PowerShell saved', async () => {
  const [from, to] = [inFolder(), inFolder()];
  await from.say('install', version('1.0.0'), '--yes');
  const set = await from.say('export');
  writeFileSync(path.join(to.cwd, 'set.json'), `\ufeff${set.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect((await plugpen(to.cwd, ['sync', 'set.json'])).stderr).toContain('APPROVAL_REQUIRED');
  expect(await to.say('sync', 'set.json', '--yes')).toBe('Installed p@1.0.0');
  expect(await to.say('export')).toBe(set);
});

test('doctor passes a sound folder, and names a damaged bundle or database', async () => {
  const { cwd, say } = inFolder();
  const file = path.join(cwd, '.plugpen/plugpen.db');
  await say('install', version('1.0.0'), '--yes');
  expect(await plugpen(cwd, ['doctor'])).toMatchObject({
    status: 0,
    stdout: expect.not.stringContaining('FAIL'),
  });
  const database = new DatabaseSync(file);
  database.exec(`UPDATE bundles SET code = x'00'`);
  database.close();
  expect(await plugpen(cwd, ['doctor'])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAIL +bundles +"p" is damaged/),
  });
  writeFileSync(file, 'x'.repeat(9000));
  expect(await plugpen(cwd, ['doctor'])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAIL +store/),
  });
});

test('the list of variables names those that cannot be read', async () => {
  const { cwd, say } = inFolder();
  await say('variables', 'set', 'volume', '7');
  const database = new DatabaseSync(path.join(cwd, '.plugpen/plugpen.db'));
  database.prepare('UPDATE entries SET text = ?').run(Buffer.from('{'));
  database.close();
  expect((await plugpen(cwd, ['variables'])).stderr).toMatch('"volume" cannot be read');
});
