import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Sweeper } from '../../../host/catalog/sweeper.ts';
import { createHost, hook } from '../../../host/index.ts';
import { plugpen } from '../../support/cli.ts';
import {
  actionPlugin,
  approve,
  failure,
  filesUnder,
  hookPlugin,
  startHost,
} from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { startVerdaccio } from '../../support/verdaccio.ts';
import { eventually, keeper, usePostgres } from './fixtures.ts';

const postgres = usePostgres();
const schemaOf = (store) => new URL(store).searchParams.get('schema');

async function pair(options = {}) {
  const store = postgres.store();
  // At once, so both find the schema missing.
  const [one, two] = await Promise.all([0, 1].map(() => startHost({ store, ...options })));
  const states: string[] = [];
  two.host.on('state', ({ state }) => states.push(state));
  return { one, two, store, states };
}

describe('hosts on one database', () => {
  test('follow an install, configure, update, disable, quarantine and uninstall unasked', async () => {
    const { one, two, states } = await pair({
      quarantine: { breaches: 1 },
      limits: { cpuMs: 200 },
    });
    const version = (number) =>
      actionPlugin('p', `while (input); return [${number}, ctx.settings.tone]`, {
        version: `${number}.0.0`,
        plugpen: { settings: { type: 'object', properties: { tone: { type: 'string' } } } },
      });
    await one.add(version(1));
    await eventually(() => states).toEqual(['enabled']);
    await one.admin.configure('p', { tone: 'warm' });
    await eventually(() => two.host.run('p', 'go')).toEqual([1, 'warm']);
    await one.admin.update(writeFolder(version(2)), { approve });
    await eventually(() => two.host.run('p', 'go')).toEqual([2, 'warm']);
    for (const [state, change] of [
      ['disabled', () => one.admin.disable('p')],
      ['enabled', () => one.admin.enable('p')],
      ['quarantined', () => failure(one.host.run('p', 'go', true))],
      ['uninstalled', () => one.admin.uninstall('p')],
    ] as const) {
      await change();
      await eventually(() => states.at(-1)).toBe(state);
    }
  });

  test('sweep once for an uninstall, on the host that makes it and on the other', async () => {
    const { one, two } = await pair();
    await one.add(actionPlugin('p', ''));
    await eventually(() => two.host.list()).toHaveLength(1);
    const sweep = vi.spyOn(Sweeper.prototype, 'sweep');
    onTestFinished(() => sweep.mockRestore());
    await one.admin.uninstall('p');
    await eventually(() => new Set(sweep.mock.contexts).size).toBe(2);
    await Promise.all([one.host.close(), two.host.close()]);
    expect(sweep).toHaveBeenCalledTimes(2);
  });

  test('run each lifecycle function once, though both ask at once', async () => {
    const { one, two } = await pair();
    const more = ['install', 'migrate', 'uninstall']
      .map((name) => `${name}(...given) { given.at(-1).log('${name}') }`)
      .join();
    const [first, second] = ['1.0.0', '2.0.0'].map((version) =>
      writeFolder(keeper({ version, more })),
    );
    const both = (work) => Promise.allSettled([one, two].map(({ admin }) => work(admin)));
    await both((admin) => admin.ensure(first, { approve }));
    await both((admin) => admin.update(second, { approve }));
    await both((admin) => admin.uninstall('keeper'));
    expect([...one.logs, ...two.logs].sort()).toEqual(['install', 'migrate', 'uninstall']);
  });

  test('let no old code write to migrated data', async () => {
    const { one, two } = await pair();
    const writing = (format) => `await ctx.storage.update('n', (n = []) => [...n, '${format}'])`;
    await one.add(actionPlugin('p', writing('old')));
    await eventually(() => two.host.list()).toHaveLength(1);
    const state = { written: 0, updated: false };
    const writer = (async () => {
      while (!state.updated) await two.host.run('p', 'go').then(() => state.written++);
    })();
    await eventually(() => state.written).toBeGreaterThan(0);
    const more = `migrate: (_, ctx) => ctx.storage.update('n', (n) => n.map(() => 'new'))`;
    const next = actionPlugin('p', `return ${writing('new')}`, { version: '2.0.0', more });
    await one.admin.update(writeFolder(next), { approve });
    state.updated = true;
    await writer;
    expect(await two.host.run('p', 'go')).toEqual(Array(state.written + 1).fill('new'));
  });

  test('leave no row of an uninstalled plugin but the audit log', async () => {
    const { one, store } = await pair();
    await one.add(keeper());
    await one.host.run('keeper', 'go', ['add', 'n']);
    await one.admin.uninstall('keeper');
    for (const table of ['plugins', 'bundles', 'entries', 'health', 'jobs', 'kept']) {
      expect(await postgres.query(`SELECT * FROM ${schemaOf(store)}.${table}`)).toEqual([]);
    }
  });
});

describe('a new replica', () => {
  test('serves from the database alone, and leaves no folder', async () => {
    const { one, store } = await pair();
    await one.add(keeper());
    const temporary = tempDir();
    vi.stubEnv('TMPDIR', temporary);
    onTestFinished(() => void vi.unstubAllEnvs());
    const host = await createHost({ store, policy: { registries: [] } });
    expect(await host.run('keeper', 'go', ['add', 'n'])).toBe(1);
    expect(filesUnder(temporary)).toEqual([]);
    await host.close();
    expect(readdirSync(temporary)).toEqual([]);
  });

  test('needs no registry, and its uninstall clears the downloads of the host that installed', async () => {
    const registry = await startVerdaccio();
    const store = postgres.store();
    const first = await startHost({ store, policy: { registries: [{ url: registry.url }] } });
    await registry.publish(keeper());
    await first.admin.install('keeper', { approve }).finally(registry.stop);
    expect(filesUnder(first.dir)).not.toEqual([]);

    const replica = await startHost({ store });
    expect(await replica.host.run('keeper', 'go', ['add', 'n'])).toBe(1);
    await replica.admin.uninstall('keeper');
    await eventually(() => filesUnder(first.dir)).toEqual([]);
  });

  test.each([
    ['a wrong password', () => postgres.store().replace('hunter2', 'hunter3'), 'STORE_FAILED'],
    ['another kind of URL', () => 'mysql://user:hunter2@127.0.0.1/db', 'OPTIONS_INVALID'],
    ['a schema that is not a name', () => `${postgres.store()};drop`, 'OPTIONS_INVALID'],
  ])('explains %s without the password', async (_, store, code) => {
    const error = await failure(createHost({ store: store() }));
    expect(error.code).toBe(code);
    expect(error.message + error.hint).not.toContain('hunter');
  });

  test('needs a folder or a store', async () => {
    expect((await failure(createHost({}))).message).toMatch(/dir.*store/);
  });
});

test('serves hooks that need no storage while the database is down, and recovers', async () => {
  const { one, two, states } = await pair({ hooks: { h: hook.filter() } });
  await one.add(hookPlugin('loud', '(text) => text.toUpperCase()'));
  await one.add(keeper());
  await eventually(() => two.host.list()).toHaveLength(2);
  const add = () => two.host.run('keeper', 'go', ['add', 'n']);
  await add();

  await postgres.stop();
  try {
    expect(await two.host.call('h', 'never started')).toBe('NEVER STARTED');
    expect(await failure(add())).toMatchObject({
      code: 'STORE_FAILED',
      message: expect.stringContaining('store is unavailable'),
    });
    expect(two.errors.at(-1)?.message).toContain('The database failed');
    expect((await failure(one.admin.disable('loud'))).code).toBe('STORE_FAILED');
  } finally {
    await postgres.start();
  }
  expect(await add()).toBe(2);
  await one.admin.disable('loud');
  await eventually(() => states.at(-1)).toBe('disabled');
});

test('copies a SQLite store with one command, and only into an unused one', async () => {
  const [cwd, store] = [tempDir(), postgres.store()];
  expect((await plugpen(cwd, ['copy-store', store])).stderr).toContain('There is no store');
  expect(existsSync(`${cwd}/.plugpen`)).toBe(false);
  const source = await startHost({ dir: `${cwd}/.plugpen` });
  await source.add(keeper({ plugpen: { jobs: { note: {} } }, more: 'jobs: { note() {} }' }));
  const go = (host, ...input) => host.run('keeper', 'go', input);
  for (let at = 0; at < 40; at++)
    await go(source.host, 'storage', 'set', `\0${at}`, new Uint8Array([at]));
  await go(source.host, 'schedule', 'after', 1e9, 'note');
  await source.admin.configure('keeper', { tone: 'warm' });
  await source.host.variables.set('shared', 1);
  const contents = async ({ host, admin }) => [
    await go(host, 'storage', 'list'),
    await go(host, 'settings'),
    await host.list(),
    await host.jobs(),
    await host.variables.list(),
    await admin.audit(),
  ];

  expect(await plugpen(cwd, ['copy-store', store])).toMatchObject({ status: 0, stderr: '' });
  expect((await plugpen(cwd, ['copy-store', store])).stderr).toContain('in use already');
  expect(await contents(await startHost({ store }))).toEqual(await contents(source));
  expect((await plugpen(tempDir(), ['list', '--store', store])).stdout).toContain('keeper');
  expect((await plugpen(tempDir(), ['list'], '', { PLUGPEN_STORE: store })).stdout).toContain(
    'keeper',
  );
});
