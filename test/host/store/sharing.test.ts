import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readAudit } from '../../../host/store/audit.ts';
import { nextRevision, readMeta } from '../../../host/store/meta.ts';
import { BUSY } from '../../../host/store/sql/backoff.ts';
import { openStore } from '../../../host/store/store.ts';
import { failure } from '../../support/host.ts';
import { eventually, usePostgres } from './fixtures.ts';

const postgres = usePostgres({ fsync: 'off' });
const OURS = `FROM pg_stat_activity WHERE application_name = 'plugpen'`;
const connections = async () => (await postgres.query(`SELECT ${OURS}`)).length;
const times = <T>(length: number, make: (index: number) => T) =>
  Promise.all(Array.from({ length }, (_, index) => make(index)));

async function open(url = postgres.store()) {
  const store = await openStore('', url);
  onTestFinished(() => store.close());
  return store;
}

describe('stores of one process on one server', () => {
  test('keep their rows apart on 17 connections, while all hold their locks', async () => {
    const stores = await times(24, () => open());
    const { promise: allHold, resolve } = Promise.withResolvers<void>();
    let [holding, most] = [0, 0];
    const revisions = await times(stores.length, (index) => {
      const { database, lock } = stores[index]!;
      database.watch(() => {});
      return lock.hold(async () => {
        if (++holding === stores.length) resolve();
        await allHold;
        await times(index, () => database.transaction(nextRevision));
        await times(8, () => database.all('SELECT pg_sleep(0.01)'));
        const [{ count }] = await database.all<any>(`SELECT COUNT(*) ${OURS}`);
        most = Math.max(most, count);
        return (await readMeta(database)).revision;
      });
    });
    expect(revisions).toEqual([...stores.keys()]);
    expect(most).toBeLessThanOrEqual(17);
  });

  test('exclude each other from the lock of one schema', async () => {
    const url = postgres.store();
    const [one, two] = [await open(url), await open(url)];
    const attempt = () => two.database.tryLock(async () => 'held', false);
    await one.lock.hold(async () => expect(await attempt()).toBe(BUSY));
    expect(await attempt()).toBe('held');
  });

  test('write nothing under a lock that was lost, and can take it again', async () => {
    const [{ database, lock }, other] = [await open(), await open()];
    await lock.hold(async () => {
      await postgres.query(
        `SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory'`,
      );
      await other.lock.hold(async () => {
        expect((await failure(database.transaction(nextRevision))).code).toBe('STORE_FAILED');
        expect(await other.database.transaction(nextRevision)).toBe(1);
      });
    });
    expect(await lock.hold(() => database.transaction(nextRevision))).toBe(1);
  });

  test('go on when one closes or fails, and the last leaves no connection', async () => {
    const url = postgres.store();
    const [closing, failing, staying] = [await open(url), await open(), await open(url)];
    const heard = vi.fn();
    closing.database.watch(() => {});
    staying.database.watch(heard);
    await eventually(() => heard).toHaveBeenCalled();
    await staying.lock.hold(async () => {
      await closing.close();
      await times(20, () => failure(failing.database.all('SELECT FROM missing')));
      await failing.close();
      heard.mockClear();
      expect(await staying.database.transaction(nextRevision)).toBe(1);
    });
    await eventually(() => heard).toHaveBeenCalled();
    expect((await failure(readMeta(closing.database))).code).toBe('STORE_FAILED');
    await staying.close();
    await eventually(connections).toBe(0);
  });

  test('are served while three others are stuck with all that they may borrow', async () => {
    const [served, ...stuck] = await times(4, () => open());
    const blocker = new pg.Client({ connectionString: postgres.store() });
    await blocker.connect();
    await blocker.query('SELECT pg_advisory_lock(1)');
    const waits = stuck.map(({ database }) =>
      times(30, () => database.all('SELECT pg_advisory_xact_lock_shared(1)')),
    );
    try {
      expect(await served!.lock.hold(() => served!.database.transaction(nextRevision))).toBe(1);
    } finally {
      await blocker.end();
    }
    await Promise.all(waits);
  });

  test('are not disturbed by one to which a newer release has added a column', async () => {
    const [older, newer] = [await open(), await open()];
    await newer.database.transaction((sql) => sql.run('ALTER TABLE audit ADD more INTEGER'));
    for (const { database } of [older, newer, older])
      expect(await readAudit(database, 1, 1)).toEqual([]);
  });

  test('share nothing if their credentials or settings differ', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const ask = async (url, what) =>
      (await (await open(url)).database.all<any>(`SELECT ${what} AS answer`))[0].answer;
    await postgres.query(`CREATE ROLE other SUPERUSER LOGIN PASSWORD 'hunter2'`);
    expect(await ask(postgres.store(), 'current_user')).toBe('postgres');
    expect(await ask(postgres.store().replace('//postgres', '//other'), 'current_user')).toBe(
      'other',
    );
    const wrong = await failure(open(postgres.store().replace('hunter2', 'wrong')));
    expect(wrong.message).toContain('password authentication failed');

    const memory = `current_setting('work_mem')`;
    expect(await ask(`${postgres.store()}&options=-c%20work_mem%3D8MB`, memory)).toBe('8MB');
    vi.stubEnv('PGOPTIONS', '-c work_mem=9MB');
    expect(await ask(postgres.store(), memory)).toBe('9MB');
  });
});
