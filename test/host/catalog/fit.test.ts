import { expect, test } from 'vitest';
import { hook } from '../../../host/index.ts';
import { actionPlugin, failure, plugin, startHost } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';

test('metadata is read without running code, and another front end makes a plugin inactive', async () => {
  const app = { name: 'mail', version: '1.0.0' };
  const { host, admin, add, dir, logs } = await startHost({ app: { ...app, frontend: 'cli' } });
  const plugpen = { title: 'Clock', kind: 'widget', frontends: ['web', 'gtk'] };
  const files = actionPlugin('p', 'return 1;', {
    plugpen,
    description: 'Tells the time.',
    author: 'Acme <dev@example.com> (https://example.com)',
    top: `console.log('ran');`,
  });
  const metadata = { ...plugpen, description: 'Tells the time.', author: 'Acme' };
  expect(await admin.install(writeFolder(files), { dryRun: true })).toMatchObject(metadata);
  expect(logs).toEqual([]);

  await add(files);
  const reason = 'it supports the front ends web, gtk, and this is cli';
  expect(await host.list()).toMatchObject([{ ...metadata, state: 'inactive', reason }]);
  expect((await failure(host.run('p', 'go'))).code).toBe('INACTIVE');

  const web = await startHost({ dir, app: { ...app, frontend: 'web' } });
  expect(await web.host.info('p')).toMatchObject({ ...metadata, state: 'enabled' });
  expect(web.logs).toEqual([]);
  expect(await web.host.run('p', 'go')).toBe(1);
});

test('unknown and deprecated hooks are told at install, and a deprecated one still runs', async () => {
  const hooks = {
    render: hook.filter(),
    draw: hook.filter({ deprecated: 'render' }),
    beep: hook.notify({ deprecated: true }),
  };
  const { host, add } = await startHost({ hooks });
  const heard: string[] = [];
  host.on('warning', ({ message }) => heard.push(message));
  const plan = await add(
    plugin('p', '{ hooks: { rendr() {}, draw: (n) => n + 1, beep() {} } }', {
      hooks: { rendr: {}, draw: {}, beep: {} },
    }),
  );
  expect(plan.warnings).toEqual([
    'The plugin "p" handles "rendr", a hook that the application does not have (did you mean "render"?).',
    'The plugin "p" handles "draw", which is deprecated: use "render".',
    'The plugin "p" handles "beep", which is deprecated.',
  ]);
  expect(await host.call('draw', 1)).toBe(2);
  expect(heard).toEqual(plan.warnings);
  expect((await host.info('p')).warnings).toEqual(plan.warnings);
});
