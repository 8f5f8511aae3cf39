import { afterAll, beforeAll, expect, test } from 'vitest';
import { actionPlugin, approve, failure, startHost } from '../../support/host.ts';
import { packageFiles } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';

let registry;
beforeAll(async () => void (registry = await startVerdaccio()));
afterAll(() => registry.stop());

const publish = (name, version, source, dependencies = {}) =>
  registry.publish(packageFiles({ name, version, dependencies }, { 'index.js': source }));

/** `p` counts its calls, and holds `<id>-leaf` by way of `<id>-middle`. Then that is denied. */
async function afterDenial(id, more = '') {
  const [leaf, middle] = [`${id}-leaf`, `${id}-middle`];
  await publish(leaf, '1.0.0', `module.exports = 'bad';`);
  await publish(middle, '1.0.0', `module.exports = require('${leaf}');`, { [leaf]: '^1' });
  const policy = { registries: [{ url: registry.url }] };
  const before = await startHost({ policy });
  const body = `return [word, await ctx.storage.update('n', (n = 0) => n + 1)];`;
  const top = `import word from '${middle}';`;
  await before.add(actionPlugin('p', body, { top, more, dependencies: { [middle]: '^1' } }));
  expect(await before.host.run('p', 'go')).toEqual(['bad', 1]);
  const deny = [`${leaf}@1.0.0`];
  return { before, ...(await startHost({ dir: before.dir, policy: { ...policy, deny } })) };
}

test('a plugin that holds a denied package is inactive on that host alone', async () => {
  const { host, admin, add, before } = await afterDenial('a');
  await add(actionPlugin('user', '', { plugpen: { requires: { p: '*' } } }));
  const reason = expect.stringContaining('p@1.0.0 > a-middle@1.0.0 > a-leaf@1.0.0');
  await admin.enable('p');
  expect(await host.list()).toMatchObject([{ state: 'inactive', reason }, { state: 'inactive' }]);
  expect(await failure(host.run('p', 'go'))).toMatchObject({ code: 'INACTIVE', message: reason });
  expect((await admin.doctor()).filter(({ ok }) => !ok)).toMatchObject([{ detail: reason }]);
  expect(await before.host.run('p', 'go')).toEqual(['bad', 2]);
});

test('an update to a clean tree brings it back with its data, and cannot be rolled back', async () => {
  const { host, admin } = await afterDenial('b');
  expect((await failure(admin.update('p', { approve }))).code).toBe('SOURCE_DENIED');
  await publish('b-leaf', '1.0.1', `module.exports = 'good';`);
  await admin.update('p', { approve });
  expect(await host.run('p', 'go')).toEqual(['good', 2]);
  expect(await failure(admin.rollback('p'))).toMatchObject({
    code: 'SOURCE_DENIED',
    message: expect.stringContaining('b-middle@1.0.0 > b-leaf@1.0.0'),
  });
});

test('none of its code runs when it is configured or uninstalled', async () => {
  const more = `start: () => console.log('ran'), uninstall: () => console.log('ran')`;
  const { admin, logs } = await afterDenial('c', more);
  await admin.configure('p', {});
  const { warnings } = await admin.uninstall('p');
  expect([logs, warnings]).toEqual([[], [expect.stringContaining('c-leaf@1.0.0 is denied')]]);
});
