import { describe, expect, test } from 'vitest';
import { openStore } from '../../../host/store/store.ts';
import { actionPlugin, approve, failure, startHost } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { usePostgres } from '../store/fixtures.ts';

const postgres = usePostgres();
const CURRENT = `id = (SELECT bundle FROM plugins WHERE name = 'hurt')`;
const PREVIOUS = `id = (SELECT previous_bundle FROM plugins WHERE name = 'hurt')`;
const counter = (name, version = '1.0.0') => ({
  ...actionPlugin(name, `return ctx.storage.update('n', (n = 0) => n + 1)`, {
    version,
    plugpen: { assets: 'assets' },
  }),
  'assets/a.css': 'b {}',
});

/** A host that is opened after `statement` has run on a store in which `hurt` has counted to 1. */
async function damagedBy(statement, store?) {
  const dir = tempDir();
  const first = await startHost({ dir, store });
  await first.add(counter('sound'));
  await first.add(counter('hurt'));
  const folder = writeFolder(counter('hurt', '1.1.0'));
  await first.admin.update(folder, { approve });
  await first.host.run('hurt', 'go');
  await first.host.close();
  const opened = await openStore(dir, store);
  expect(await opened.database.transaction((sql) => sql.run(statement))).toBe(1);
  await opened.close();
  const rows = async (table) => {
    const { database, close } = await openStore(dir, store);
    return database.all(`SELECT * FROM ${table}`).finally(close);
  };
  return { ...(await startHost({ dir, store })), folder, rows };
}

const faultsOf = async (admin) =>
  (await admin.doctor()).filter(({ ok }) => !ok).map(({ detail }) => detail);

const DAMAGES = [
  [`UPDATE bundles SET manifest = '{"na' WHERE ${CURRENT}`, 'its manifest cannot be read'],
  [`DELETE FROM bundles WHERE ${CURRENT}`, 'its bundle is missing'],
  [`DELETE FROM spaces WHERE plugin = 'hurt'`, 'its settings cannot be read'],
  [`DELETE FROM plugins WHERE name = 'hurt'`, 'its bundle is missing'],
  [`UPDATE bundles SET code = 'x' WHERE ${CURRENT}`, 'its code does not match its hash'],
  [`UPDATE bundles SET origin = '7' WHERE ${CURRENT}`, 'its origin cannot be read'],
  [`UPDATE bundles SET lock = '' WHERE ${CURRENT}`, 'its lock cannot be read'],
  [`DELETE FROM assets WHERE bundle${CURRENT.slice(2)}`, 'its assets do not match their hash'],
  [
    `UPDATE bundles SET handlers = '{}' WHERE ${PREVIOUS}`,
    'in the version kept for a rollback, its handlers cannot be read',
  ],
  [`UPDATE plugins SET state = 'odd' WHERE name = 'hurt'`, 'its state cannot be read'],
];

describe.each([
  ['SQLite', () => undefined, DAMAGES],
  ['PostgreSQL', () => postgres.store(), DAMAGES.slice(1, 4)],
])('on %s', (_, store, damages) => {
  test.each(damages)(
    'after %s, the others run, doctor names it, and it installs with its data',
    async (statement, fault) => {
      const { host, admin, folder } = await damagedBy(statement, store());
      expect(await host.run('sound', 'go')).toBe(1);
      expect((await host.info('hurt')).name).toBe('hurt');
      expect(await faultsOf(admin)).toEqual([`"hurt" is damaged: ${fault}.`]);
      expect((await admin.install(folder, { approve })).warnings).toEqual([
        expect.stringContaining(fault),
      ]);
      expect(await host.run('hurt', 'go')).toBe(2);
      expect(await faultsOf(admin)).toEqual([]);
    },
  );
});

test.each(DAMAGES.slice(0, 4))(
  'after %s, it is inactive aloud, and uninstalls whole',
  async (statement, fault) => {
    const { host, admin, errors, rows } = await damagedBy(statement);
    expect((await failure(host.run('hurt', 'go'))).message).toContain(fault);
    expect((await failure(admin.export())).message).toContain(fault);
    await expect.poll(() => errors[0]?.message).toContain(fault);
    await admin.uninstall('hurt');
    expect(await faultsOf(admin)).toEqual([]);
    await host.close();
    expect([await rows('entries'), (await rows('bundles')).length]).toEqual([[], 1]);
  },
);

test('code that has changed in the store is not run, and a rollback gets past it', async () => {
  const { host, admin } = await damagedBy(
    `UPDATE bundles SET code = CAST(replace(CAST(code AS TEXT), 'n + 1', 'n + 7') AS BLOB) WHERE ${CURRENT}`,
  );
  expect((await failure(host.run('hurt', 'go'))).message).toContain('does not match its hash');
  await admin.rollback('hurt');
  expect(await host.run('hurt', 'go')).toBe(2);
});

test('a record that has lost the way to its data finds it again', async () => {
  const { host } = await damagedBy(`UPDATE plugins SET space = 'lost' WHERE name = 'hurt'`);
  expect(await host.run('hurt', 'go')).toBe(2);
});
