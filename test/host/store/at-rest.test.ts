import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nextRevision } from '../../../host/store/meta.ts';
import { openStore } from '../../../host/store/store.ts';
import { plugpen } from '../../support/cli.ts';
import { actionPlugin, startHost } from '../../support/host.ts';
import { tempDir } from '../../support/packages.ts';
import { skipPgBouncer, throughPgBouncer } from '../../support/pgbouncer.ts';
import { silenceOf, usePostgres } from './fixtures.ts';

const postgres = usePostgres();
/** Well before a host looks unprompted, so that only an announcement can be the cause. */
const soon = (read: () => unknown) => expect.poll(read, { timeout: 10_000, interval: 25 });

async function openBare(dir, store) {
  const opened = await openStore(dir, store);
  onTestFinished(() => opened.close());
  return opened.database;
}

describe.for([
  ['SQLite', () => undefined, process.platform !== 'linux'],
  ['PostgreSQL', () => postgres.store(), false],
  ['PgBouncer', () => throughPgBouncer(postgres.store()), skipPgBouncer],
] as const)('a host at rest on %s', ([, newUrl, skip]) => {
  test.skipIf(skip)('reads nothing, yet runs the jobs and sees the changes of others', async () => {
    const [cwd, store] = [tempDir(), await newUrl()];
    const dir = `${cwd}/.plugpen`;
    const { host, add, logs } = await startHost({ dir, store, idleMs: 100 });
    await add(
      actionPlugin('p', `await ctx.schedule.after(input, 'note', Date.now() + input)`, {
        plugpen: { jobs: { note: {} } },
        more: `jobs: { note: (due) => console.log(Date.now() >= due ? 'due' : 'early') }`,
      }),
    );
    const reads = vi.spyOn(Object.getPrototypeOf(await openBare(dir, store)), 'all');
    onTestFinished(() => reads.mockRestore());
    const other = await startHost({ dir, store, background: false });
    await other.host.run('p', 'go', 1e12);
    await silenceOf(reads);

    await other.host.run('p', 'go', 1000);
    await other.host.close();
    await soon(() => logs).toEqual(['due']);
    await silenceOf(reads);

    const states: string[] = [];
    host.on('state', ({ state }) => states.push(state));
    const disable = await plugpen(cwd, ['disable', 'p', ...(store ? ['--store', store] : [])]);
    expect(disable).toMatchObject({ status: 0 });
    await soon(() => states).toEqual(['disabled']);
    await host.close();
  });
});

test('a host at rest runs a job that a step of the clock has made due', async () => {
  const { host, add, logs } = await startHost();
  await add(
    actionPlugin('p', `await ctx.schedule.after(3_600_000, 'note')`, {
      plugpen: { jobs: { note: {} } },
      more: `jobs: { note: () => console.log('due') }`,
    }),
  );
  await host.run('p', 'go');
  const { now } = Date;
  const clock = vi.spyOn(Date, 'now').mockImplementation(now);
  onTestFinished(() => clock.mockRestore());
  await silenceOf(clock);
  clock.mockImplementation(() => now() + 3_600_000);
  await soon(() => logs).toEqual(['due']);
});

test('a SQLite store reports a commit, and is not held up by the write after it', async () => {
  const dir = tempDir();
  const [watching, writing] = [await openBare(dir, undefined), await openBare(dir, undefined)];
  const heard = vi.fn();
  watching.watch(heard);
  await soon(() => heard).toHaveBeenCalled();
  await writing.transaction(nextRevision);
  let queued;
  await writing.transaction(async () => {
    heard.mockClear();
    queued = watching.transaction(nextRevision);
    await soon(() => heard).toHaveBeenCalled();
  });
  await queued;
});

describe('a PostgreSQL store', () => {
  const LISTENERS = `FROM pg_stat_activity WHERE query = 'SELECT 1'`;

  async function watched() {
    const database = await openBare('', postgres.store());
    const heard = vi.fn();
    database.watch(heard);
    // It is told when it begins to listen, for whatever it may have missed.
    await soon(() => heard).toHaveBeenCalled();
    await silenceOf(heard);
    await soon(() => postgres.query(`SELECT ${LISTENERS}`)).toHaveLength(1);
    heard.mockClear();
    return { database, heard };
  }

  test('listens again after its connection was lost', async () => {
    const { database, heard } = await watched();
    await postgres.query(`SELECT pg_terminate_backend(pid) ${LISTENERS}`);
    await soon(() => heard).toHaveBeenCalled();
    await silenceOf(heard);
    heard.mockClear();
    await database.transaction(nextRevision);
    await soon(() => heard).toHaveBeenCalled();
  });

  test.skipIf(process.platform === 'win32')('polls while its connection is silent', async () => {
    const { heard } = await watched();
    const [{ pid }] = await postgres.query(`SELECT pid ${LISTENERS}`);
    process.kill(pid, 'SIGSTOP');
    try {
      await soon(() => heard.mock.calls.length).toBeGreaterThan(1);
    } finally {
      process.kill(pid, 'SIGCONT');
    }
    await silenceOf(heard);
  });
});
