import { expect, test } from 'vitest';
import { startApplication } from '../../support/application.ts';
import { startHost } from '../../support/host.ts';
import { keeper, usePostgres } from './fixtures.ts';

const postgres = usePostgres();
const JOBS = Array.from({ length: 100 }, (_, at) => `job ${at}`);
const patiently = (read) => expect.poll(read, { timeout: 150_000, interval: 50 });

/** Three processes that each count to 1,000, `lanes` calls at a time, and print each count that they are given. */
async function startFleet(lanes) {
  const store = postgres.store();
  const { host, add } = await startHost({ store, background: false });
  await add(
    keeper({
      plugpen: { jobs: { note: {} } },
      more: `jobs: { async note(key, ctx) {
        await new Promise((resolve) => setTimeout(resolve, 30));
        await ctx.storage.update(key, (runs = 0) => runs + 1);
      } }`,
    }),
  );
  const go = (...input): Promise<any> => host.run('keeper', 'go', input);
  for (const key of JOBS) await go('schedule', 'after', 0, 'note', key);
  const body = `let left = 1000;
    await Promise.all(Array.from({ length: ${lanes} }, async () => {
      while (left-- > 0) {
        await host.run('keeper', 'go', ['add', 'n']).then(console.log, (error) => {
          console.log(error.code);
          return new Promise((resolve) => setTimeout(resolve, 100));
        });
      }
    }));
    setInterval(() => {}, 1000);`;
  const fleet = [0, 1, 2].map(() => startApplication({ store }, body));
  async function outcome(survivors) {
    await patiently(() => survivors.map(({ lines }) => lines.length)).toEqual(
      survivors.map(() => 1000),
    );
    await patiently(() => host.jobs()).toEqual([]);
    const lines = fleet.flatMap((one) => one.lines);
    return {
      counts: lines.map(Number).filter(Number.isInteger),
      errors: lines.filter((line) => Number.isNaN(Number(line))),
      total: await go('storage', 'get', 'n'),
      runs: await Promise.all(JOBS.map((key) => go('storage', 'get', key))),
    };
  }
  return { fleet, outcome };
}

test('loses none of 3,000 increments from three hosts, and runs each of 100 jobs once', async () => {
  const { fleet, outcome } = await startFleet(1000);
  const { counts, errors, total, runs } = await outcome(fleet);
  expect(errors).toEqual([]);
  expect([new Set(counts).size, total]).toEqual([3000, 3000]);
  expect(runs).toEqual(JOBS.map(() => 1));
}, 240_000);

test('loses no acknowledged write and no job when a host is killed and the database restarts', async () => {
  const { fleet, outcome } = await startFleet(10);
  await patiently(() => fleet[0].lines.length).toBeGreaterThan(50);
  fleet[0].child.kill('SIGKILL');
  await postgres.stop();
  await postgres.start();

  const { counts, errors, total, runs } = await outcome(fleet.slice(1));
  expect(new Set(errors)).toEqual(new Set(['STORE_FAILED']));
  // A lost write would give its count out again.
  expect(new Set(counts).size).toBe(counts.length);
  expect(total).toBeGreaterThanOrEqual(Math.max(...counts));
  expect(total).toBeLessThanOrEqual(counts.length + errors.length + 10);
  expect(runs.filter((count) => !(count >= 1))).toEqual([]);
}, 240_000);
