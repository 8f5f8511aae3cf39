import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createHandler } from '../../../host/server/index.ts';
import { actionPlugin, approve, failure, startHost } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { keeper, usePostgres } from './fixtures.ts';

const postgres = usePostgres();
const ODD = [
  '\0',
  'a\0b',
  'a\ufffdb',
  'A',
  'a',
  'B',
  '_',
  ' ',
  "'; --",
  '?',
  '$1',
  '\\',
  '%',
  'é',
  'e\u0301',
  '\uffff',
  '😀',
  'k'.repeat(1024),
];
const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

describe.each([
  ['SQLite', () => ({ dir: tempDir() })],
  ['PostgreSQL', () => ({ store: postgres.store() })],
])('%s', (_, newPlace) => {
  async function open(options = {}, fields = {}) {
    const place = newPlace();
    const started = await startHost({ ...place, ...options });
    await started.add(keeper(fields));
    const go = (...input): Promise<any> => started.host.run('keeper', 'go', input);
    return { ...started, place, go };
  }

  test('sorts keys by code point, in pages and by prefix', async () => {
    const { go } = await open();
    await Promise.all(ODD.map((key) => go('storage', 'set', key, key)));
    const found: string[] = [];
    let cursor;
    do {
      const page = await go('storage', 'list', { limit: 5, cursor });
      found.push(...page.entries.map(({ value }) => value));
      cursor = page.cursor;
    } while (cursor);
    expect(found).toEqual(ODD.toSorted(byBytes));
    expect((await go('storage', 'list', { prefix: '%' })).entries).toEqual([
      { key: '%', value: '%' },
    ]);
    expect((await go('storage', 'list', { prefix: 'none' })).entries).toEqual([]);
  });

  test('gives back any value under any key', async () => {
    const { host } = await open();
    const values = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.uint8Array(),
      fc.double(),
      fc.bigInt(),
      fc.constantFrom(
        '',
        '\0',
        '\ud800',
        null,
        new Uint8Array(),
        new Date(0),
        new Map([[1, ['\0']]]),
      ),
    );
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary', minLength: 1 }), values, async (key, value) => {
        await host.variables.set(key, value);
        expect(await host.variables.get(key)).toEqual(value);
      }),
      { seed: 11, numRuns: 150 },
    );
  });

  test('keeps users apart, and erases one', async () => {
    const { host } = await open();
    const users = ['a', 'A', "a'", '😀'.repeat(256)];
    // It does not compress, so the index must hold all of it.
    const key = createHash('shake256', { outputLength: 768 }).digest('base64');
    const as = (user, ...input) => host.forUser(user).run('keeper', 'go', ['user', ...input]);
    for (const user of users) await as(user, 'set', key, user);
    await host.forUser('a').erase();
    expect(await Promise.all(users.map((user) => as(user, 'get', key)))).toEqual([
      undefined,
      ...users.slice(1),
    ]);
    expect(() => host.forUser('a\0')).toThrow(/user/i);
  });

  test('holds updates and the quota across two hosts', async () => {
    const limits = { storageKeys: 11 };
    const { host, place, go } = await open({ limits });
    const hosts = [host, (await startHost({ ...place, limits })).host];
    const forty = (input) =>
      Array.from({ length: 40 }, (_, at) => hosts[at % 2].run('keeper', 'go', input(at)));
    await Promise.all(forty(() => ['add', 'n']));
    expect(await go('storage', 'get', 'n')).toBe(40);
    const outcomes = await Promise.allSettled(forty((at) => ['storage', 'set', `k${at}`, at]));
    expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(10);
    expect((await failure(go('storage', 'set', 'more', 1))).code).toBe('QUOTA_EXCEEDED');
  });

  test('commits a migration with its code, or neither', async () => {
    const { admin, go, host } = await open();
    await go('add', 'n');
    const next = (body) =>
      writeFolder(
        keeper({
          version: '2.0.0',
          more: `async migrate(_, ctx) { await ctx.storage.set('n', 7); ${body} }`,
        }),
      );
    await failure(admin.update(next('throw new Error("no")'), { approve }));
    expect(await go('storage', 'get', 'n')).toBe(1);
    await admin.update(next(''), { approve });
    expect(await go('storage', 'get', 'n')).toBe(7);
    await admin.rollback('keeper', { approve });
    expect((await host.list())[0].version).toBe('1.0.0');
  });

  test('keeps settings, statistics, kept data and the audit log across a restart', async () => {
    const { admin, go, host, place } = await open();
    await admin.configure('keeper', { tone: 'a\0\ud800' });
    await go('add', 'n');
    await failure(admin.enable('no\0such'));
    await host.close();

    const again = await startHost(place);
    expect((await again.host.stats())[0].calls).toBeGreaterThan(0);
    await again.admin.uninstall('keeper', { keepData: true });
    await again.add(keeper());
    expect(await again.host.run('keeper', 'go', ['settings'])).toEqual({ tone: 'a\0\ud800' });
    expect(await again.host.run('keeper', 'go', ['add', 'n'])).toBe(2);
    const log = (await again.admin.audit()).map(({ operation }) => operation);
    expect(log).toEqual(['install', 'configure', 'enable', 'uninstall', 'install']);
    expect((await again.admin.doctor()).filter(({ ok }) => !ok)).toEqual([]);
  });

  test('runs, lists and cancels jobs', async () => {
    const { go, host } = await open(
      { background: false },
      {
        plugpen: { jobs: { note: {}, daily: { cron: '0 0 1 1 *' } } },
        more: `jobs: { note: (data, ctx) => ctx.storage.set('got', data), daily() {} }`,
      },
    );
    await go('schedule', 'at', 0.5, 'note', new Uint8Array([0, 1]));
    const far = await go('schedule', 'after', 1e15, 'note');
    expect(await host.runDueJobs()).toBe(1);
    expect(await go('storage', 'get', 'got')).toEqual(new Uint8Array([0, 1]));
    expect(await go('schedule', 'cancel', far)).toBe(true);
    expect((await host.jobs()).map(({ job }) => job)).toEqual(['daily']);
  });

  test("serves a token and a page's files through another host", async () => {
    const { add, admin, place } = await open();
    const assets = { 'public/a.css': 'a {}', 'public/empty.css': '' };
    await add({ ...actionPlugin('site', '', { plugpen: { assets: 'public' } }), ...assets });
    const { token } = await admin.createToken('admin');
    const handle = createHandler((await startHost(place)).host, { userOf: () => 'visitor' });
    const ask = (path, init = {}) =>
      handle(
        new Request(new URL(path, 'http://localhost'), {
          headers: { authorization: `Bearer ${token}` },
          ...init,
        }),
      );
    expect(await (await ask('/api/plugins')).json()).toHaveLength(2);
    for (const [file, text] of Object.entries(assets)) {
      const response = await ask(`/pages/site/${file.replace('public', 'assets')}`);
      const served = response.headers.has('location')
        ? await ask(response.headers.get('location'))
        : response;
      expect([served.status, await served.text()]).toEqual([200, text]);
    }
  });

  test('starts a plugin afresh after an uninstall, and leaves the others', async () => {
    const { add, admin, go, host } = await open();
    await add(actionPlugin('other', `return ctx.storage.update('n', (n = 0) => n + 1)`));
    await Promise.all([go('add', 'n'), host.run('other', 'go')]);
    await admin.uninstall('keeper');
    await add(keeper());
    expect([await go('add', 'n'), await host.run('other', 'go')]).toEqual([1, 2]);
  });
});
