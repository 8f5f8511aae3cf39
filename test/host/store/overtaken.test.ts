import { describe, expect, test } from 'vitest';
import { FORMAT } from '../../../host/store/sql/schema.ts';
import { openStore } from '../../../host/store/store.ts';
import { failure, startHost } from '../../support/host.ts';
import { tempDir } from '../../support/packages.ts';
import { eventually, keeper, usePostgres } from './fixtures.ts';

const postgres = usePostgres();

describe.each([
  ['SQLite', () => undefined],
  ['PostgreSQL', () => postgres.store()],
])('a host whose %s store a newer release migrates', (_, newUrl) => {
  async function open() {
    const store = newUrl();
    const started = await startHost({ store });
    await started.add(keeper());
    await started.host.variables.set('n', 1);
    const migrate = async (meanwhile = () => {}) => {
      const { database, close } = await openStore(store ? tempDir() : started.dir, store);
      await database.transaction((sql) => {
        meanwhile();
        return database.changeFormat(sql, FORMAT + 1, []);
      });
      await close();
    };
    return { ...started, migrate };
  }

  test('says so once, refuses every write, and closes', async () => {
    const { host, admin, errors, migrate } = await open();
    await migrate();
    await eventually(() => errors.map(({ code }) => code)).toEqual(['STORE_TOO_NEW']);
    for (const write of [
      () => host.variables.set('n', 2),
      () => admin.disable('keeper'),
      () => admin.uninstall('keeper'),
      () => admin.createToken('admin'),
      () => host.run('keeper', 'go', ['add', 'n']),
    ]) {
      expect((await failure(write())).code).toBe('STORE_TOO_NEW');
    }
    expect(await host.variables.get('n')).toBe(1);
    await host.close();
    expect(errors).toHaveLength(1);
  });

  test('refuses a write that began during the migration', async () => {
    const { host, migrate } = await open();
    let refusal;
    await migrate(() => (refusal = failure(host.variables.set('n', 2))));
    expect((await refusal).code).toBe('STORE_TOO_NEW');
    expect(await host.variables.get('n')).toBe(1);
  });
});
