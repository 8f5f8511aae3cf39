import { expect, test } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { plugpen } from '../../support/cli.ts';
import { tempDir } from '../../support/packages.ts';
import { errorOf } from './project.ts';

test('prints its version', async () => {
  expect((await plugpen(tempDir(), ['--version'])).stdout).toBe(`${manifest.version}\n`);
});

test.each(['install', 'uninstall', 'list', 'info', 'run', 'call', 'runtime install'])(
  'the help of %s has examples and the shared options',
  async (command) => {
    const { status, stdout } = await plugpen(tempDir(), [...command.split(' '), '--help']);
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`--json[^]*\n\nExamples:\n  plugpen ${command}`));
  },
);

test.each([
  [['instal'], 'Did you mean install?'],
  [['run', 'sample'], "missing required argument 'action'"],
  [['list', '--bogus'], "unknown option '--bogus'"],
  [[], 'A command is needed.'],
])('the mistake %j exits with 2, also as JSON', async (args, message) => {
  const outcome = await plugpen(tempDir(), [...args, '--json']);
  expect(outcome.status).toBe(2);
  expect(errorOf(outcome).message).toContain(message);
});
