import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { plugpen } from '../../support/cli.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { errorOf, samplePlugin } from './project.ts';

test('a relative dir is taken from the configuration file', async () => {
  const home = writeFolder({ 'my #1.mjs': `export default { dir: 'data' }` });
  const config = path.join(home, 'my #1.mjs');
  await plugpen(tempDir(), ['install', samplePlugin(), '-y', '--config', config]);
  expect(existsSync(path.join(home, 'data'))).toBe(true);
});

test.each([
  ['as CommonJS', `module.exports = { dir: 'here' }`],
  ['as a module in a CommonJS project', `import dir from './dir.mjs';\r\nexport default { dir }`],
  ['in UTF-16', Buffer.from(`\ufeffexport default { dir: 'here' }`, 'utf16le')],
  ['that leaves a timer', `setInterval(() => {}, 1000);\nexport default { dir: 'here' }`],
])('reads a configuration %s', async (_name, config) => {
  const cwd = writeFolder({
    'package.json': '{ "type": "commonjs" }',
    'dir.mjs': `export default 'here'`,
    'plugpen.config.js': config,
  });
  expect(await plugpen(cwd, ['list'])).toEqual({
    status: 0,
    stdout: `No plugins in ${path.join(cwd, 'here')}\n`,
    stderr: '',
  });
});

test.each([
  [`export const dir = 'x'`, 'expected an object'],
  ['export default { limit: {} }', 'limit'],
  [`throw new Error('boom')`, 'boom'],
])('names the file and the fault of the configuration %s', async (config, fault) => {
  const cwd = writeFolder({ 'plugpen.config.mjs': config });
  const { code, message } = errorOf(await plugpen(cwd, ['list', '--json']));
  expect(code).toBe('OPTIONS_INVALID');
  expect(message).toMatch(new RegExp(`plugpen.config.mjs: .*${fault}`));
});

test('a named configuration that is missing is an error', async () => {
  const outcome = await plugpen(tempDir(), ['list', '--json', '--config', 'nope.js']);
  expect(errorOf(outcome).code).toBe('OPTIONS_INVALID');
});

test.each([
  [`{ cli: { can: ['*'], from: ['registry'] } }`, 'may not install from that path'],
  [`{ admin: { can: ['*'], from: ['*'] } }`, 'is not named in the policy'],
])('the callers %s bind the command line', async (callers, reason) => {
  const config = `export default { policy: { callers: ${callers} } }`;
  const cwd = writeFolder({ 'plugpen.config.mjs': config });
  expect(errorOf(await plugpen(cwd, ['install', samplePlugin(), '-y', '--json']))).toMatchObject({
    code: 'CALLER_DENIED',
    message: expect.stringContaining(reason),
  });
});
