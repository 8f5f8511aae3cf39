import { expect, test } from 'vitest';
import { plugpen, startPlugpen } from '../../support/cli.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { errorOf, projectWithSample, resultOf, samplePlugin } from './project.ts';

const echo = ['run', 'sample', 'echo'];

test('takes input from an argument, a file in any encoding, or standard input', async () => {
  const cwd = await projectWithSample({ 'in.json': Buffer.from('\ufeff["é"]\r\n', 'utf16le') });
  expect(resultOf(await plugpen(cwd, [...echo, '-5']))).toBe(-5);
  expect(resultOf(await plugpen(cwd, [...echo, '@in.json']))).toEqual(['é']);
  expect(resultOf(await plugpen(cwd, [...echo, '-'], '\ufeff{"a":1}'))).toEqual({ a: 1 });
  expect(resultOf(await plugpen(cwd, [...echo, '-', '--text'], '# a'))).toBe('# a');
});

test.each([[[...echo, '@old.txt', '--text']], [['eval', '@old.txt']], [['sync', 'old.txt']]])(
  '%j names a file in a legacy code page',
  async (words) => {
    const cwd = writeFolder({ 'old.txt': Buffer.from('\n"café"', 'latin1') });
    const { message } = errorOf(await plugpen(cwd, [...words, '--json']));
    expect(message).toMatch(/^old\.txt is not UTF-8: line 2/);
  },
);

test('sync advises no flag that it lacks', async () => {
  const { hint } = errorOf(await plugpen(tempDir(), ['sync', '-', '--json'], 'plugins'));
  expect(hint).toContain('plugpen export');
});

test.each([
  ['{a:1}', 'The input is not JSON'],
  ['-', 'The input is not JSON'],
  ['@missing.json', 'Could not read @missing.json'],
  ['@.', 'Could not read @.'],
])('explains the bad input %s', async (input, message) => {
  expect(errorOf(await plugpen(tempDir(), [...echo, input, '--json']))).toMatchObject({
    code: 'ARGUMENT_INVALID',
    message: expect.stringContaining(message),
  });
});

test('refuses input past the limit', async () => {
  const outcome = await plugpen(tempDir(), [...echo, '-', '--json'], Buffer.alloc(65 * 2 ** 20));
  expect(errorOf(outcome).code).toBe('VALUE_TOO_LARGE');
});

test('prints values that JSON lacks in the documented forms', async () => {
  const cwd = await projectWithSample();
  expect(resultOf(await plugpen(cwd, ['run', 'sample', 'nothing']))).toBe(null);
  expect(resultOf(await plugpen(cwd, ['run', 'sample', 'types']))).toEqual({
    map: [[1, ['2']]],
    bytes: 'aGk=',
    date: '1970-01-01T00:00:00.000Z',
    floats: [0.5],
    pattern: '/a/g',
    error: { name: 'TypeError', message: 'no' },
    list: [null, null],
  });
});

test("a failure shows code, hint and the plugin's stack", async () => {
  const outcome = await plugpen(await projectWithSample(), ['run', 'sample', 'fail', '--json']);
  expect(errorOf(outcome)).toMatchObject({ code: 'PLUGIN_THREW', plugin: 'sample' });
  expect(errorOf(outcome).stack).toContain('explode');
  expect(outcome.stderr).toMatch(/^error PLUGIN_THREW: [^]*explode[^]*hint: /);
});

test('text from a plugin neither drives the terminal nor starts a line', async () => {
  const cwd = tempDir();
  const commands = [
    ['install', samplePlugin(), '--yes'],
    ['list'],
    ['actions'],
    ['info', 'sample'],
    ['info', 'sample', '--json'],
    ['run', 'sample', 'shout'],
    ['run', 'sample', 'fail'],
  ];
  for (const args of commands) {
    const { stdout, stderr } = await plugpen(cwd, args);
    expect(stdout + stderr).toContain('forged');
    expect(`${stdout}\n${stderr}`).not.toMatch(/[^\P{Cc}\n]|\u202e|^forged/mu);
  }
});

test('a hook that only a plugin declares is a filter unless --kind says otherwise', async () => {
  const cwd = await projectWithSample();
  expect(resultOf(await plugpen(cwd, ['call', 'double', '2']))).toBe(4);
  expect(resultOf(await plugpen(cwd, ['call', 'double', '2', '--kind', 'collect']))).toEqual([4]);
  expect(resultOf(await plugpen(cwd, ['call', 'double', '2', '--kind', 'around']))).toBe(4);
  expect(errorOf(await plugpen(cwd, ['call', 'dubble', '2', '--json']))).toMatchObject({
    code: 'UNKNOWN_HOOK',
    hint: 'The known hooks are: double.',
  });
  const skipped = await plugpen(cwd, ['call', 'double', '-1']);
  expect(resultOf(skipped)).toBe(-1);
  expect(skipped.stderr).toMatch(/^warning PLUGIN_THREW: .*negative/);
});

test('a configured hook keeps its kind and error policy', async () => {
  const cwd = await projectWithSample({
    'plugpen.config.js': `export default { hooks: { double: { kind: 'collect', onError: 'fail' } } }`,
  });
  const call = ['--json', 'call', 'double'];
  expect(resultOf(await plugpen(cwd, [...call, '2']))).toEqual([4]);
  expect(errorOf(await plugpen(cwd, [...call, '-1'])).code).toBe('PLUGIN_THREW');
  expect(errorOf(await plugpen(cwd, [...call, '--kind', 'first'])).code).toBe('ARGUMENT_INVALID');
});

test('Ctrl-C ends a running action', async () => {
  const running = startPlugpen(await projectWithSample(), ['run', 'sample', 'wait']);
  await running.shown('[sample] ');
  running.child.kill('SIGINT');
  expect(await running.outcome).toMatchObject({
    status: 130,
    stdout: '',
    stderr: expect.stringContaining('error ABORTED'),
  });
});

test('a long result arrives whole, and a reader may leave early', async () => {
  const cwd = await projectWithSample();
  expect(resultOf(await plugpen(cwd, ['run', 'sample', 'big']))).toHaveLength(2_000_000);
  const running = startPlugpen(cwd, ['run', 'sample', 'big']);
  running.child.stdout.destroy();
  expect(await running.outcome).toMatchObject({ status: 0, stderr: '' });
});
