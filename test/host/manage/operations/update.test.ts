import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { hook } from '../../../../host/index.ts';
import { startApplication } from '../../../support/application.ts';
import {
  actionPlugin,
  approve,
  failure,
  filesHolding,
  hookPlugin,
  plugin,
  startHost,
} from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';
import { startVerdaccio, type Verdaccio } from '../../../support/verdaccio.ts';

let registry: Verdaccio;
beforeAll(async () => void (registry = await startVerdaccio()));
afterAll(() => registry.stop());

const fromRegistry = (options = {}) =>
  startHost({ ...options, policy: { registries: [{ url: registry.url }] } });

/** Counts under a key of its own major version, and migrates the count from the one before. */
function counter(name: string, version: string, afterMigrating = '', fields = {}) {
  const key = `'v${version[0]}'`;
  const more = `async migrate({ from }, ctx) {
    console.log('from ' + from);
    if (from[0] !== '${version[0]}') await ctx.storage.update(['v' + from[0], ${key}], ([n]) => [undefined, n]);
    ${afterMigrating}
  }`;
  const body = `await new Promise((r) => setTimeout(r, 5)); return ['${version}', await ctx.storage.update(${key}, (n = 0) => n + 1)];`;
  return actionPlugin(name, body, { version, more, ...fields });
}

/** Calls without pause until `change` has ended, and gives every result. */
async function callThroughout(host, change: Promise<unknown>) {
  const results: [string, number][] = [];
  let changing = true;
  const callers = [1, 2, 3].map(async () => {
    while (changing) results.push(await host.run('p', 'go'));
    results.push(await host.run('p', 'go'));
  });
  await Promise.all([change.finally(() => (changing = false)), ...callers]);
  return results.sort((a, b) => a[1] - b[1]);
}

function expectOneCleanSwitch(results: [string, number][]) {
  expect(results.map(([, count]) => count)).toEqual(results.map((_, index) => index + 1));
  expect(results.map(([version]) => version[0]).join('')).toMatch(/^1+2+$/);
}

test('switches code and data together, and fails no call', async () => {
  const { host, admin, add } = await startHost();
  await add(counter('p', '1.0.0'));
  const first = await host.run('p', 'go');
  const update = admin.update(writeFolder(counter('p', '2.0.0')), { approve });
  expectOneCleanSwitch([first as any, ...(await callThroughout(host, update))]);
});

test('fails no call of a running application when another process updates', async () => {
  const { host, add, dir } = await startHost();
  await add(counter('p', '1.0.0'));
  const folder = JSON.stringify(
    writeFolder(counter('p', '2.0.0', 'await new Promise((r) => setTimeout(r, 300));')),
  );
  const { exited } = startApplication(
    { dir },
    `await admin.update(${folder}, { approve: () => true }); await host.close();`,
  );
  expectOneCleanSwitch(await callThroughout(host, exited));
});

test('serves the old version again when the updating process dies', async () => {
  const { host, add, dir } = await startHost();
  await add(counter('p', '1.0.0'));
  const folder = JSON.stringify(writeFolder(counter('p', '2.0.0', 'await new Promise(() => {});')));
  const { exited } = startApplication(
    { dir },
    `host.on('log', () => process.kill(process.pid, 'SIGKILL')); await admin.update(${folder}, { approve: () => true });`,
  );
  const results = await callThroughout(host, exited);
  expect(results.at(-1)).toEqual(['1.0.0', results.length]);
});

test.each(['throw new Error("no");', 'for (;;);'])(
  'keeps the old code and data when migrate does %s',
  async (ending) => {
    const { host, admin, add, dir } = await startHost({ limits: { cpuMs: 200 } });
    await add(counter('p', '1.0.0'));
    await host.run('p', 'go');
    const next = counter('p', '2.0.0', `await ctx.storage.set('half' + 'way', 1); ${ending}`);
    expect((await failure(admin.update(writeFolder(next), { approve }))).plugin).toBe('p');
    expect(await host.run('p', 'go')).toEqual(['1.0.0', 2]);
    expect(filesHolding(dir, 'halfway')).toEqual([]);
  },
);

test('follows the installed range, reports what is outdated, and never moves back by itself', async () => {
  await registry.publish(counter('ranged', '1.0.0'));
  const { admin, host } = await fromRegistry();
  await admin.install('ranged@1.0.0', { approve });
  expect([await admin.outdated(), (await admin.update('ranged')).change]).toEqual([[], 'none']);
  for (const version of ['1.1.0', '2.0.0']) await registry.publish(counter('ranged', version));
  expect(await admin.outdated()).toEqual([
    { name: 'ranged', current: '1.0.0', wanted: '1.1.0', latest: '2.0.0' },
  ]);

  expect(await admin.update('ranged', { dryRun: true })).toMatchObject({
    version: '1.1.0',
    previousVersion: '1.0.0',
  });
  expect((await host.info('ranged')).version).toBe('1.0.0');
  expect((await admin.update('ranged')).version).toBe('1.1.0');
  expect((await admin.update('ranged@latest')).version).toBe('2.0.0');
  await registry.publish(counter('ranged', '1.2.0'));
  expect(await admin.update('ranged')).toMatchObject({ change: 'none', version: '2.0.0' });
});

test('asks again only for what is new, or for a move to another source', async () => {
  const { admin } = await startHost();
  const folder = writeFolder(actionPlugin('p', ''));
  await admin.install(folder, { approve });
  const rewrite = (files) =>
    Object.entries(files).forEach(([name, text]) =>
      writeFileSync(path.join(folder, name), text as string),
    );

  rewrite(actionPlugin('p', 'return 2;'));
  expect((await admin.update('p')).change).toBe('update');
  rewrite(actionPlugin('p', '', { more: 'hooks: { h() {} }', plugpen: { hooks: { h: {} } } }));
  expect((await failure(admin.update('p'))).message).toMatch(/asks for hook:h\.$/);
  expect((await failure(admin.update(writeFolder(actionPlugin('p', ''))))).message).toMatch(
    /asks for takeover\.$/,
  );
  rewrite(actionPlugin('other', ''));
  expect((await failure(admin.update('p'))).code).toBe('MANIFEST_INVALID');
});

test('rolls back the code alone, and does not migrate twice', async () => {
  const { host, admin, add, logs } = await startHost();
  await add(counter('p', '1.0.0'));
  expect((await failure(admin.rollback('p'))).code).toBe('NO_PREVIOUS_VERSION');
  const next = writeFolder(counter('p', '1.1.0'));
  await host.run('p', 'go');
  await admin.update(next, { approve });
  expect((await host.info('p')).previousVersion).toBe('1.0.0');
  await admin.rollback('p');
  expect(await host.run('p', 'go')).toEqual(['1.0.0', 2]);
  await admin.update(next, { approve });
  expect([await host.run('p', 'go'), logs]).toEqual([['1.1.0', 3], ['from 1.0.0']]);
});

test('refuses a plan that was overtaken while it waited for consent, or aborted', async () => {
  const { admin, add, host } = await startHost();
  await add(counter('p', '1.0.0'));
  const overtake = async () =>
    !!(await admin.update(writeFolder(counter('p', '3.0.0')), { approve }));
  expect(
    (await failure(admin.update(writeFolder(counter('p', '2.0.0')), { approve: overtake }))).code,
  ).toBe('CONFLICT');
  const stop = new AbortController();
  const options = { signal: stop.signal, approve: () => (stop.abort(), true) };
  expect((await failure(admin.update(writeFolder(counter('p', '4.0.0')), options))).code).toBe(
    'ABORTED',
  );
  expect((await host.info('p')).version).toBe('3.0.0');
});

test('a running host follows what another installs, disables and uninstalls', async () => {
  const { admin, add, dir } = await startHost();
  const { host } = await startHost({ dir });
  const states = [];
  host.on('state', ({ state }) => states.push(state));
  await add(counter('p', '1.0.0'));
  expect(await host.run('p', 'go')).toEqual(['1.0.0', 1]);
  await admin.disable('p');
  await vi.waitUntil(() => states.length === 2, { timeout: 20_000 });
  await admin.uninstall('p');
  await vi.waitFor(() => expect(states).toEqual(['enabled', 'disabled', 'uninstalled']), {
    timeout: 20_000,
  });
});

test('does not roll back to a version that policy now denies', async () => {
  const { admin, add, dir } = await startHost();
  await add(counter('p', '1.0.0'));
  await admin.update(writeFolder(counter('p', '2.0.0')), { approve });
  const strict = await startHost({ dir, policy: { deny: ['p@1'] } });
  expect((await failure(strict.admin.rollback('p'))).code).toBe('SOURCE_DENIED');
});

test('a waiting call finds the new version at its new place', async () => {
  const { host, admin, add } = await startHost({ hooks: { h: hook.around() } });
  await add(hookPlugin('p', '() => "instead"', { at: 'instead' }));
  const definition = `{ hooks: { h: (out) => out + ' after' }, migrate: () => new Promise((r) => setTimeout(r, 200, console.log())) }`;
  const next = plugin('p', definition, { hooks: { h: { at: 'after' } } }, { version: '2.0.0' });
  const called = new Promise((resolve) =>
    host.on('log', () => resolve(host.call('h', 0, () => 'own'))),
  );
  await admin.update(writeFolder(next), { approve });
  expect(await called).toBe('own after');
});

test('aborting does not wait for a migration that hangs', async () => {
  const { host, admin, add } = await startHost({ limits: { timeoutMs: 600_000 } });
  await add(counter('p', '1.0.0'));
  const stop = new AbortController();
  host.on('log', () => stop.abort());
  const next = writeFolder(counter('p', '2.0.0', 'await new Promise(() => {});'));
  expect((await failure(admin.update(next, { approve, signal: stop.signal }))).code).toBe(
    'ABORTED',
  );
  expect(await host.run('p', 'go')).toEqual(['1.0.0', 1]);
});
