import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createHost } from '../../../host/index.ts';
import { plugpen, startPlugpen } from '../../support/cli.ts';
import { packageFiles, writeFolder } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';
import { errorOf, resultOf } from './project.ts';

const MANIFEST = {
  name: 'home',
  main: 'index.js',
  author: 'Example Org <mail@example.com>',
  plugpen: {
    title: 'Home control',
    kind: 'remote',
    hooks: { who: {} },
    actions: {
      dim: { title: 'Dim', group: ['Rooms', 'Lights'] },
      visit: {},
      plan: { group: ['Rooms'] },
    },
    menu: [{ label: 'Dim', action: 'dim', menu: ['Tools'], accelerator: 'Ctrl+D' }],
    events: ['Door.*'],
    jobs: { remind: {}, yearly: { cron: '0 0 1 1 *' } },
    settings: {
      properties: { level: { type: 'integer', default: 5 }, zip: { type: 'string' } },
    },
    userSettings: { properties: { theme: { type: 'string', default: 'light' } } },
    permissions: { storage: true, variables: 'write', services: ['clock'] },
    secrets: { token: { host: 'api.example.com', header: 'Authorization' } },
  },
};

const CODE = `export default {
  hooks: { who: (_, ctx) => ctx.user.id },
  actions: {
    dim: (_, ctx) => ctx.settings.level,
    visit: async (_, { user }) =>
      [user.settings.theme, await user.storage.update('n', (n = 0) => n + 1)],
    plan: (_, ctx) => ctx.schedule.after(0, 'remind', 'milk'),
  },
  events: {
    async 'Door.*'(event, ctx) {
      console.log('handling');
      await new Promise((end) => setTimeout(end, event.payload.ms));
      event.payload.seen = true;
      await ctx.variables.set('last', event.name);
    },
  },
  jobs: { remind: (data) => console.log('buy', data), yearly() {} },
};`;

const homeFolder = () => writeFolder(packageFiles(MANIFEST, { 'index.js': CODE }));

/** The arguments of a command are its words, and any further ones as they are. */
function inFolder(cwd: string) {
  const run = (words: string, ...more: string[]) => plugpen(cwd, [...words.split(' '), ...more]);
  return {
    cwd,
    run,
    text: async (words: string) => (await run(words)).stdout,
    json: async (words: string, ...more: string[]) => resultOf(await run(words, ...more, '--json')),
    error: async (words: string) => errorOf(await run(words, '--json')),
  };
}

async function withHome() {
  const project = inFolder(writeFolder({}));
  const installed = await project.run('install --yes', homeFolder());
  expect(installed.status, installed.stderr).toBe(0);
  return { ...project, consent: installed.stderr };
}

test('shows metadata, a tree of actions and the menu', async () => {
  const { consent, text } = await withHome();
  expect(consent).toMatch(/Title +Home control\n +Author +Example Org\n/);
  expect((await text('info home')).split('\n').map((line) => line.replace(/ +/g, ' '))).toEqual(
    expect.arrayContaining([
      ' Title Home control',
      ' Kind remote',
      ' Events Door.*',
      ' yearly (0 0 1 1 *, UTC)',
      ' Services clock',
      ' Settings level: 5',
      ' zip: not set',
    ]),
  );
  expect(await text('actions home')).toMatch(
    /^home\n {2}visit\n {2}Rooms\/\n {4}plan\n {4}Lights\/\n {6}dim +Dim\n$/,
  );
  expect(await text('menu')).toMatch(/^Tools > Dim +Ctrl\+D +home +dim$/m);
});

test('sets, resets and refuses settings', async () => {
  const { json, error } = await withHome();
  expect(await json('configure home level=7 zip=10115')).toEqual({ level: 7, zip: '10115' });
  expect((await error('configure home level=high')).code).toBe('SETTINGS_INVALID');
  expect(await json('configure home')).toEqual({ level: 7, zip: '10115' });
  expect(await json('configure home {"zip":"a=b"} --reset level')).toEqual({
    level: 5,
    zip: 'a=b',
  });
});

test("a user's settings and data reach calls for that user, until erased", async () => {
  const { json } = await withHome();
  expect(await json('configure home theme=dark --user 42')).toEqual({ theme: 'dark' });
  expect(await json('run home visit --user 42')).toEqual(['dark', 1]);
  expect(await json('call who --user 7')).toBe('7');
  expect((await json('erase-user 42')).keys).toBeGreaterThan(0);
  expect(await json('run home visit --user 42')).toEqual(['light', 1]);
});

test('--until-restart reaches a running application, and not the next command', async () => {
  const { cwd, run, json } = await withHome();
  const host = await createHost({ dir: path.join(cwd, '.plugpen') });
  onTestFinished(() => host.close());
  expect(await run('disable home --until-restart')).toMatchObject({
    stdout: 'home is disabled (until restart)\n',
    stderr: expect.stringContaining('applications that are running now'),
  });
  await expect.poll(() => host.list()).toMatchObject([{ state: 'disabled', untilRestart: true }]);
  expect(await json('list')).toMatchObject([{ state: 'enabled' }]);
});

test('emit outwaits a slow handler, and --immediate prints what it changed', async () => {
  const { text, json } = await withHome();
  expect(await text('emit Door.Open {"ms":4500}')).toBe('Emitted Door.Open\n');
  expect(await json('variables get last')).toBe('Door.Open');
  expect(await json('emit Door.Shut {"ms":0} --immediate')).toEqual({ ms: 0, seen: true });
});

test('Ctrl-C ends the wait for a handler', async () => {
  const running = startPlugpen((await withHome()).cwd, ['emit', 'Door.Open', '{"ms":9000}']);
  await running.shown('handling');
  running.child.kill('SIGINT');
  expect(await running.outcome).toMatchObject({ status: 130, stdout: '' });
});

test('a due job waits for jobs --run', async () => {
  const { run, text, json } = await withHome();
  const id = await json('run home plan');
  expect(await text('jobs')).toMatch(new RegExp(`home +remind +${id}\n.*yearly +0 0 1 1`));
  expect(await run('jobs --run')).toMatchObject({
    stdout: 'Ran 1 job\n',
    stderr: expect.stringContaining('buy milk'),
  });
  expect(await json('jobs home')).toMatchObject([{ job: 'yearly' }]);
  expect((await run('jobs home --run')).status).toBe(2);
});

test('scripts and the command line share variables, listed past one page', async () => {
  const { cwd, run, json } = inFolder(writeFolder({}));
  await run('variables set room kitchen --text');
  const script = `
    const keys = Array.from({ length: 1001 }, (_, n) => 'n' + n);
    while (keys.length) await Promise.all(keys.splice(0, 50).map((k) => ctx.variables.set(k, 1)));
    ctx.variables.get('room')`;
  expect(resultOf(await plugpen(cwd, ['eval', '-'], script))).toBe('kitchen');
  await run('variables delete room');
  expect(await json('variables')).toHaveLength(1001);
  expect((await run('variables list --prefix n1000')).stdout).toBe('KEY    VALUE\nn1000  1\n');
});

test('eval imports the version that --dependency names', async () => {
  const registry = await startVerdaccio();
  onTestFinished(() => registry.stop());
  for (const version of ['1.0.0', '2.0.0']) {
    const files = { 'index.js': `export default '${version}'` };
    await registry.publish(packageFiles({ name: '@a/leaf', version, main: 'index.js' }, files));
  }
  const cwd = writeFolder({
    'plugpen.config.mjs': `export default { policy: { registries: [{ url: '${registry.url}' }] } }`,
    'script.js': `import version from '@a/leaf';\nversion`,
  });
  expect(await inFolder(cwd).json('eval @script.js --dependency @a/leaf@^1')).toBe('1.0.0');
});

test('the first list installs pluginDirs, and warns of a broken plugin each time', async () => {
  const { run } = inFolder(
    writeFolder({
      'plugpen.config.mjs': `export default { pluginDirs: [{ path: 'extra', caller: 'cli' }] }`,
      'extra/broken/package.json': '{',
      'extra/home/package.json': JSON.stringify({ ...MANIFEST, version: '1.0.0' }),
      'extra/home/index.js': CODE,
    }),
  );
  for (const outcome of [await run('list'), await run('list')]) {
    expect(outcome.stdout).toMatch(/^home +1.0.0 +enabled/m);
    expect(outcome.stderr).toMatch(/^warning \w+: .*broken/m);
  }
});

test('a secret is set under PLUGPEN_SECRET_KEY, never shown, and can be removed', async () => {
  const { cwd, run, json } = await withHome();
  const set = (key: string) =>
    plugpen(cwd, ['secret', 'home', 'token', '--json'], 'hunter2\r\n', { PLUGPEN_SECRET_KEY: key });
  expect(errorOf(await set('')).code).toBe('SECRET_UNAVAILABLE');
  expect(resultOf(await set('k'.repeat(32)))).toEqual({ plugin: 'home', name: 'token', set: true });
  const info = await json('info home');
  expect(info.secrets).toMatchObject([{ name: 'token', set: true }]);
  expect(JSON.stringify(info)).not.toContain('hunter2');
  await run('secret home token --remove');
  expect((await json('info home')).secrets).toMatchObject([{ set: false }]);
});
