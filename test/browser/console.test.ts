import { expect, test } from 'vitest';
import { actionPlugin, approve, plugin } from '../support/host.ts';
import { packageFiles, writeFolder } from '../support/packages.ts';
import { startConsole } from './start-console.ts';

const greeter = (version = '1.0.0', more = {}) =>
  plugin(
    'greeter',
    `{ actions: { async greet({ to }, ctx) {
      await ctx.storage.set('last', to);
      return ctx.settings.word + ', ' + to;
    } } }`,
    {
      settings: {
        properties: {
          word: { type: 'string', default: 'Hello', minLength: 2 },
          times: { type: 'integer', default: 1 },
          loud: { type: 'boolean' },
          tone: { enum: ['dry', 'warm'] },
          tags: { type: 'array' },
          retry: { properties: { after: { type: 'number' } } },
        },
      },
      actions: { greet: { input: { properties: { to: { type: 'string' } } } } },
      menu: [{ label: 'Greet all', action: 'greet', input: { to: 'all' }, menu: ['Tools'] }],
      permissions: { storage: true },
      ...more,
    },
    { version },
  );

test('installs, configures, runs and uninstalls a plugin', async () => {
  const { page, host, registry, crashes, press, follow, see, review } = await startConsole();
  await registry.publish(greeter());
  await review('greeter');
  await see('It may');
  expect(await host.list()).toEqual([]);
  await press('Approve');
  await follow('greeter');

  await page.getByLabel('word').fill('x');
  await press('Save settings');
  expect(await page.getByRole('alert').textContent()).toContain('word');
  await page.getByLabel('word').fill('Ahoy');
  await page.getByLabel('loud').check();
  await page.getByLabel('tone').selectOption('warm');
  await page.getByLabel('tags').fill('["a"]');
  await page.getByLabel('after').fill('1.5');
  await press('Save settings');
  await see('Settings saved.');
  expect((await host.info('greeter')).settings).toEqual({
    word: 'Ahoy',
    times: 1,
    loud: true,
    tone: 'warm',
    tags: ['a'],
    retry: { after: 1.5 },
  });

  await page.getByLabel('to', { exact: true }).fill('you');
  await press('Run');
  await see('Ahoy, you');
  await follow('Menus');
  await press('Greet all');
  await see('Ahoy, all');

  await follow('greeter');
  await press('Uninstall');
  await press('Uninstall');
  await see('Uninstalled greeter@1.0.0');
  await see('1 key, ');
  await see(' B, deleted');
  await see('storage');
  expect(await host.list()).toEqual([]);
  await press('Close');
  await follow('Audit');
  await page.getByRole('cell', { name: 'uninstall', exact: true }).waitFor();
  await follow('Doctor');
  await see('Runners are confined by a seccomp filter.');
  expect(crashes).toEqual([]);
});

test('shows progress and dependencies, opens a page, and keeps data', async () => {
  const { page, admin, registry, press, follow, see, review } = await startConsole();
  await registry.publish(packageFiles({ name: 'leaf' }, { 'index.js': '' }));
  await registry.publish(
    plugin(
      'site',
      `{ install: (ctx) => ctx.storage.set('k', 1), routes: { 'GET /': () => new Response('Welcome') } }`,
      { routes: ['GET /'], permissions: { storage: true } },
      { dependencies: { leaf: '1' } },
    ),
  );
  const progress = page.evaluate(
    () =>
      new Promise((resolve) => {
        const look = () =>
          /(Resolving|Downloading|Bundling|Checking) /.test(document.body.innerText) &&
          resolve(true);
        new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
      }),
  );
  await review('site');
  await press('Approve');
  await progress;
  await follow('site');
  await see('leaf 1.0.0');

  const opened = page.context().waitForEvent('page');
  await press('Open its page');
  await (await opened).getByText('Welcome').waitFor();

  await press('Uninstall');
  await page.getByLabel('Keep its data').check();
  await press('Uninstall');
  await see('Uninstalled site@1.0.0');
  expect((await admin.purge('site')).keys).toBe(1);
});

test('marks only the new permissions of an update, and rolls it back', async () => {
  const { page, host, admin, registry, press, follow, see } = await startConsole();
  await registry.publish(greeter());
  await admin.install('greeter', { approve });
  await registry.publish(
    greeter('1.1.0', { permissions: { storage: true, network: ['example.com'] } }),
  );
  await press('Check for updates');
  await press('Update to 1.1.0');
  await see('It may');
  const asked = await page.getByRole('dialog').getByRole('listitem').allTextContents();
  expect(asked).toHaveLength(2);
  expect(asked.filter((text) => text.endsWith('new'))).toEqual(['connect to example.com new']);
  await page.keyboard.press('Escape');
  expect((await host.info('greeter')).version).toBe('1.0.0');

  await press('Update to 1.1.0');
  await press('Approve');
  await see('Installed greeter@1.1.0.');
  await follow('greeter');
  await press('Roll back to 1.0.0');
  await press('Approve');
  await see('Installed greeter@1.0.0.');
  expect((await host.info('greeter')).version).toBe('1.0.0');
});

test('installs a missing requirement, disables until restart, and saves a secret', async () => {
  const { page, host, admin, registry, press, follow, see } = await startConsole({
    secretKey: 'k3'.repeat(32),
  });
  await registry.publish(plugin('base', '{}'));
  const secrets = { key: { host: 'api.example.com', header: 'x-key' } };
  const top = plugin('top', '{}', {
    requires: { base: '^1' },
    secrets,
    permissions: { network: ['api.example.com'] },
  });
  await admin.install(writeFolder(top), { approve, requirements: false });
  await follow('top');
  await press('Install missing');
  await press('Approve');
  await see('Installed base@1.0.0.');
  expect((await host.info('top')).state).toBe('enabled');

  await page.getByLabel('key', { exact: true }).fill('a-long-secret-value');
  await press('Save secret');
  await see('Secret saved.');
  await press('Disable until restart');
  await see('disabled (until restart)');
  expect(await host.info('top')).toMatchObject({
    state: 'disabled',
    untilRestart: true,
    secrets: [{ set: true }],
  });
});

test('shows markup from a plugin as text, in every view', async () => {
  const { page, registry, crashes, press, follow, see, review } = await startConsole();
  const markup = (where: string) =>
    `<img src=x onerror="window.ran=1"><script>window.ran=1</script>${where}`;
  const author = '&lt;b&gt;" onerror="window.ran=1';
  const shows = async (...places: string[]) => {
    for (const place of places) await see(markup(place));
    expect(await page.locator('body script, [onerror]').count()).toBe(0);
    expect(await page.evaluate('window.ran')).toBeUndefined();
  };
  const body = `const markup = ${JSON.stringify(markup(''))};
    if (input === 'fail') throw new Error(markup + 'error');
    console.log(markup + 'log');
    await ctx.emit('Ran', '<img src=x onerror=window.ran=1>event');
    return markup + 'result';`;
  await registry.publish(
    actionPlugin('sly', body, {
      description: markup('description'),
      // An author's name ends at the first "<", where the e-mail address would begin.
      author: `${author}${markup('')}`,
      plugpen: {
        title: markup('title'),
        actions: { go: { title: markup('action') } },
        menu: [{ label: markup('label'), action: 'go', menu: [markup('menu')] }],
        settings: { properties: { a: { type: 'string', title: markup('setting') } } },
      },
    }),
  );

  await review(markup('name'));
  await page.getByRole('alert').waitFor();
  await shows();
  await press('Close');
  await review('sly');
  await see(author);
  await shows('title', 'description');
  await press('Approve');
  await see('Installed sly');
  await see(author);
  await shows('title', 'description');
  await follow(markup('title'));
  await press('Run');
  await see(author);
  await shows('title', 'description', 'action', 'setting', 'result');
  await page.getByLabel('Input').fill('"fail"');
  await press('Run');
  await shows('error');
  await follow('Activity');
  await see('<img src=x onerror=window.ran=1>event');
  await shows('log');
  await follow('Menus');
  await shows('label', 'menu');
  await follow('Audit');
  await shows('name');
  expect(crashes).toEqual([]);
  await expect(page.evaluate(`document.body.innerHTML = '<b>'`)).rejects.toThrow('TrustedHTML');
});

test('keeps the token out of the address, and asks for one once it is revoked', async () => {
  const { page, url, admin, credential, follow, see } = await startConsole();
  expect(page.url()).toBe(`${url}#/`);
  await page.reload();
  await see('No plugins are installed.');
  await admin.revokeToken(credential.id);
  await page.reload();
  await page.getByRole('alert').waitFor();
  await page.keyboard.type((await admin.createToken('admin')).token);
  await page.keyboard.press('Enter');
  await follow('Jobs');
  await see('No jobs are scheduled.');
});

test('offers a viewer no changes, and fits a phone', async () => {
  const { page, add, follow, see } = await startConsole({ caller: 'viewer' });
  await page.setViewportSize({ width: 360, height: 700 });
  await add(greeter('1.0.0', { title: 'W'.repeat(150) }));
  await follow('W'.repeat(150));
  await see('Permissions');
  expect(await page.getByRole('button').allTextContents()).toEqual(['Sign out']);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});
