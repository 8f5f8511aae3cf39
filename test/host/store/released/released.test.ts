/** Stores that released versions made. Their files never change: mend the code that opens them. */
import { createHash } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { assemble } from '../../../../host/assemble.ts';
import { parseOptions } from '../../../../host/ground/options/options.ts';
import { Host } from '../../../../host/host.ts';
import { createHost, hook } from '../../../../host/index.ts';
import { fakeTransport } from '../../../../host/network/fake.ts';
import { createHandler } from '../../../../host/server/index.ts';
import { FORMAT } from '../../../../host/store/sql/schema.ts';
import { approve, failure, filesUnder } from '../../../support/host.ts';
import { tempDir, writeFolder } from '../../../support/packages.ts';
import { usePostgres } from '../fixtures.ts';
import { dumpSchema } from './dump.ts';
import { gone, SECRET_KEY, VALUES } from './plugins.ts';

const postgres = usePostgres();
const formats = Array.from({ length: FORMAT }, (_, index) => index + 1);
const kept = (format, name) => readFileSync(new URL(`format-${format}.${name}`, import.meta.url));

const RESTORE = {
  async SQLite(format) {
    const dir = tempDir();
    writeFileSync(path.join(dir, 'plugpen.db'), gunzipSync(kept(format, 'sqlite.gz')));
    return { dir };
  },
  async PostgreSQL(format) {
    await postgres.query(`DROP SCHEMA IF EXISTS format_${format} CASCADE`);
    await postgres.query(gunzipSync(kept(format, 'postgres.sql.gz')).toString());
    return { store: postgres.store(`format_${format}`) };
  },
};

async function open(place) {
  const options = parseOptions({
    ...place,
    background: false,
    secretKey: SECRET_KEY,
    hooks: { title: hook.filter({ onError: 'fail' }) },
    policy: { registries: [], callers: { admin: { can: ['*'], from: ['*'] } } },
  });
  const answer = ({ headers }) =>
    new Response(null, { status: headers.get('x-key') === 'sealed-value' ? 200 : 401 });
  const host = new Host<any>(
    await assemble(options, { transport: fakeTransport(answer, () => {}) }),
  );
  onTestFinished(() => host.close());
  const use = (...input) => host.forUser('u1').run('notes', 'use', input);
  return { host, admin: host.as('admin'), use };
}

describe.each(formats.flatMap((format) => Object.keys(RESTORE).map((kind) => [format, kind])))(
  'format %i in %s',
  (format, kind) => {
    const facts = JSON.parse(kept(format, 'json').toString());

    test('gives back all that was stored', async () => {
      const { host, admin, use } = await open(await RESTORE[kind](format));
      expect((await host.list()).map((it) => `${it.name}@${it.version} ${it.state}`)).toEqual([
        'base@1.0.0 enabled',
        'notes@2.0.0 enabled',
        'paused@1.0.0 disabled',
        'runaway@1.0.0 quarantined',
      ]);
      expect(await host.info('base')).toMatchObject({ automatic: true, requiredBy: ['notes'] });
      expect((await host.info('runaway')).stats).toMatchObject({ calls: 1, breaches: 1 });
      for (const [key, value] of Object.entries(VALUES))
        expect(await use('storage', 'get', key)).toEqual(value);
      expect(await use('user', 'get', 'draft')).toBe('mine');
      expect(await host.forUser('u1').run('notes', 'about')).toEqual([
        { tone: 'dry', size: 1 },
        { theme: 'dark' },
      ]);
      expect((await host.variables.list()).entries).toEqual([
        { key: 'of-app', value: 2 },
        { key: 'of-notes', value: 1 },
      ]);
      expect(await host.jobs()).toMatchObject([
        { job: 'once', cron: undefined },
        { job: 'yearly', cron: '0 0 1 1 *', timezone: 'Europe/Berlin' },
      ]);
      expect(JSON.parse(JSON.stringify(await admin.audit()))).toMatchObject(facts.audit);
      expect(await admin.export()).toMatchObject(facts.set);
      expect(await admin.sync(facts.set)).toEqual([]);
      expect((await admin.doctor()).filter(({ ok }) => !ok)).toEqual([]);
    });

    test('runs the bundles, jobs, secrets, tokens and pages that it holds', async () => {
      const { host, use } = await open(await RESTORE[kind](format));
      expect(await host.call('title', 'a')).toBe('a,leaf,2.0.0');
      expect(await host.emit('App.Ping', '', { immediate: true })).toBe('heard');
      expect(await host.run('notes', 'fetch')).toBe(200);
      expect((await failure(host.run('notes', 'fail'))).cause).toMatchObject({
        stack: expect.stringContaining('index.ts:8'),
      });
      await host.runDueJobs();
      expect(await use('storage', 'get', 'job')).toEqual(VALUES.typed);

      const handler = createHandler(host);
      const link = await handler(
        new Request('http://localhost/api/plugins/notes/page', {
          method: 'POST',
          headers: { authorization: `Bearer ${facts.token}` },
        }),
      );
      const { url } = await link.json();
      const page = async (name) => (await handler(new Request(new URL(name, url)))).text();
      expect([await page('hello'), await page('assets/note.txt')]).toEqual([
        'hello',
        'asset 2.0.0',
      ]);
    });

    test('can be managed further', async () => {
      const { host, admin } = await open(await RESTORE[kind](format));
      await admin.rollback('notes');
      expect(await host.call('title', 'a')).toBe('a,leaf,1.0.0');
      await admin.enable('runaway');
      expect(await host.run('runaway', 'go')).toBe('calm');
      await admin.install(writeFolder(gone), { approve });
      expect(await host.run('gone', 'go')).toBe(2);
      expect((await admin.uninstall('notes')).others).toMatchObject([{ name: 'base' }]);
      expect((await host.variables.list()).entries).toEqual([{ key: 'of-app', value: 2 }]);
    });
  },
);

test.each(['WAL', 'DELETE'])(
  'refuses a newer SQLite store in journal mode %s, and changes no byte of it',
  async (mode) => {
    const { dir } = await RESTORE.SQLite(FORMAT);
    const database = new DatabaseSync(path.join(dir, 'plugpen.db'));
    database.exec(`PRAGMA journal_mode = ${mode}; PRAGMA user_version = ${FORMAT + 1}`);
    database.close();
    // SQLite itself makes an empty log, and an index of it, in order to read.
    const files = () =>
      filesUnder(dir)
        .filter((file) => statSync(file).size > 0 && !file.endsWith('-shm'))
        .map((file) => [file, createHash('sha256').update(readFileSync(file)).digest('hex')]);
    const before = files();
    expect((await failure(createHost({ dir }))).code).toBe('STORE_TOO_NEW');
    expect(files()).toEqual(before);
  },
);

test('refuses a newer PostgreSQL store, and changes no row of it', async () => {
  const { store } = await RESTORE.PostgreSQL(FORMAT);
  const schema = `format_${FORMAT}`;
  await postgres.query(`UPDATE ${schema}.format SET version = version + 1`);
  const before = await dumpSchema(postgres.query, schema);
  expect((await failure(createHost({ store }))).code).toBe('STORE_TOO_NEW');
  expect(await dumpSchema(postgres.query, schema)).toBe(before);
});

test('a new store has the tables of the kept one, so no released migration was edited', async () => {
  const fresh = { dir: tempDir() };
  const tablesOf = async ({ dir }) => {
    await (await createHost({ dir, background: false })).close();
    const database = new DatabaseSync(path.join(dir, 'plugpen.db'));
    const rows = database.prepare('SELECT sql FROM sqlite_schema ORDER BY name').all();
    database.close();
    return rows;
  };
  for (const format of formats)
    expect(await tablesOf(await RESTORE.SQLite(format))).toEqual(await tablesOf(fresh));
});
