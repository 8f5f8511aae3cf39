import { expect, onTestFinished, test, vi } from 'vitest';
import { actionPlugin, approve, failure, filesHolding, startHost } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';

const DAY = 86_400_000;
const until = (check: () => unknown) => vi.waitFor(check, { timeout: 15_000, interval: 10 });

/** Its action is `ctx.schedule[method](...args)`, and each of its jobs runs `body`. */
function jobPlugin(jobs: object, { body = 'ctx.log(data);', more = '', ...fields } = {} as any) {
  const handlers = Object.keys(jobs).map((name) => `async ${name}(data, ctx) { ${body} }`);
  return actionPlugin('p', 'return ctx.schedule[input[0]](...input.slice(1));', {
    plugpen: { jobs },
    more: `jobs: { ${handlers} }, ${more}`,
    ...fields,
  });
}

const schedule = (host: any, ...args: unknown[]): Promise<any> => host.run('p', 'go', args);

function setClock(time: string | number) {
  if (!vi.isFakeTimers()) vi.useFakeTimers({ toFake: ['Date'] });
  vi.setSystemTime(time);
  onTestFinished(() => void vi.useRealTimers());
}

test('jobs run after a delay or at a time, unless they are cancelled', async () => {
  const { host, add, logs, errors } = await startHost({ limits: { jobs: 3, storageMb: 0.01 } });
  const body = 'if (data === "fail") throw 1; ctx.log(data instanceof Map ? data.get(1) : data);';
  await add(jobPlugin({ j: {} }, { body }));
  await schedule(host, 'at', '1999-01-01', 'j');
  await schedule(host, 'after', 0, 'j', 'fail');
  await schedule(host, 'after', 50, 'j', new Map([[1, 'later']]));
  await until(async () => expect([logs, await host.jobs()]).toEqual([['undefined', 'later'], []]));
  expect(errors).toMatchObject([{ code: 'PLUGIN_THREW', plugin: 'p' }]);

  const dueAt = new Date(Date.now() + 200 * DAY);
  const id = await schedule(host, 'at', dueAt, 'j');
  expect(await host.jobs('p')).toEqual([{ id, plugin: 'p', job: 'j', dueAt, running: false }]);
  expect(await schedule(host, 'cancel', id)).toBe(true);
  expect(await schedule(host, 'cancel', id)).toBe(false);

  for (const wrong of [
    ['at', 'soon', 'j'],
    ['after', NaN, 'j'],
    ['after', 1, 'toString'],
  ])
    expect((await failure(schedule(host, ...wrong))).code).toBe('ARGUMENT_INVALID');
  const large = schedule(host, 'after', DAY, 'j', 'x'.repeat(20_000));
  expect((await failure(large)).code).toBe('QUOTA_EXCEEDED');
  for (let n = 0; n < 3; n++) await schedule(host, 'after', DAY, 'j');
  expect((await failure(schedule(host, 'after', DAY, 'j'))).message).toContain('limits.jobs');
});

test('jobs survive a restart, wait for months, and catch up once in their time zone', async () => {
  setClock('2030-01-10T12:00Z');
  const first = await startHost({ background: false });
  const daily = { cron: '0 8 * * *', timezone: 'Europe/Berlin' };
  await first.add(jobPlugin({ daily, once: {}, never: { cron: '0 0 31 2 *' } }));
  await schedule(first.host, 'after', 180 * DAY, 'once', 'summer');
  expect((await first.host.jobs())[0]?.dueAt).toEqual(new Date('2030-01-11T07:00Z'));
  expect(await first.host.runDueJobs()).toBe(0);
  await first.host.close();

  setClock('2030-06-01T12:00Z');
  const { host, admin, logs } = await startHost({ dir: first.dir });
  const next = new Date('2030-06-02T06:00Z');
  await until(async () => expect((await host.jobs())[0]?.dueAt).toEqual(next));
  expect(logs).toEqual(['undefined']);
  expect(await schedule(host, 'cancel', (await host.jobs())[0]?.id)).toBe(false);

  await admin.disable('p');
  setClock('2030-08-01T12:00Z');
  expect(await host.runDueJobs()).toBe(0);
  await admin.enable('p');
  await until(() => expect(logs.toSorted()).toEqual(['summer', 'undefined', 'undefined']));
});

test('a daily job runs once in the night that the clocks go back', async () => {
  setClock('2030-10-26T12:00Z');
  const { host, add, logs } = await startHost({ background: false });
  const jobs = {
    berlin: { cron: '30 2 * * *', timezone: 'Europe/Berlin' },
    often: { cron: '*/20 * * * *', timezone: 'Europe/Berlin' },
  };
  await add(jobPlugin(jobs));
  const start = Date.parse('2030-10-27T00:05Z');
  let daily = 0;
  for (let now = start; now < start + 3 * 3_600_000; now += 20 * 60_000) {
    setClock(now);
    const due = (await host.jobs()).filter(({ dueAt }) => +dueAt <= now);
    daily += due.filter(({ job }) => job === 'berlin').length;
    expect(await host.runDueJobs()).toBe(due.length);
  }
  expect(daily).toBe(1);
  expect(logs.length).toBeGreaterThan(6);
});

test('two hosts on one folder run each job once, and never two of a name together', async () => {
  const one = await startHost();
  const body = `const busy = await ctx.storage.update('busy', (n = 0) => n + 1);
    await new Promise((go) => setTimeout(go, 30));
    await ctx.storage.update('busy', (n) => n - 1);
    ctx.log(data, busy);`;
  await one.add(jobPlugin({ j: {} }, { body }));
  const two = await startHost({ dir: one.dir });
  const all = [0, 1, 2, 3, 4, 5, 6, 7];
  await Promise.all(all.map((n) => schedule((n % 2 ? one : two).host, 'after', 0, 'j', n)));
  await until(async () => expect(await one.host.jobs()).toEqual([]));
  expect([...one.logs, ...two.logs].toSorted()).toEqual(all.map((n) => `${n} 1`));
});

test('a job that has begun cannot be cancelled, and cannot keep its turn for good', async () => {
  const { host, add, logs } = await startHost({ background: false });
  const body = `ctx.log(await ctx.schedule.cancel(await ctx.storage.get('id')));
    await new Promise((go) => setTimeout(go, 5));
    await ctx.schedule.at(0, 'j');`;
  const more = `install: async (ctx) => ctx.storage.set('id', await ctx.schedule.after(0, 'j'))`;
  await add(jobPlugin({ j: {} }, { body, more }));
  expect(await host.runDueJobs()).toBe(1);
  expect(logs).toEqual(['false']);
  expect(await host.jobs()).toHaveLength(1);
});

test('jobs from install and migrate commit with them, and uninstall removes all', async () => {
  const { host, admin, add, dir, logs } = await startHost({ background: false });
  const body = 'ctx.log(ctx.plugin.version, data);';
  const install = (then: string) => `async install(ctx) {
    await ctx.schedule.after(0, 'kept', 'installed');
    await ctx.schedule.after(0, 'dropped');
    await ctx.schedule.after(${DAY}, 'kept', 'private' + '-data'.repeat(2)); ${then} }`;
  const jobs = { kept: {}, dropped: {}, same: { cron: '0 0 1 1 *' }, moved: { cron: '0 0 1 2 *' } };
  await failure(add(jobPlugin(jobs, { body, more: install('throw 1;') })));
  await add(jobPlugin(jobs, { body, more: install('') }));
  const before = await host.jobs();
  expect(before).toHaveLength(5);

  const update = (then: string) => {
    const more = `async migrate(_, ctx) { await ctx.schedule.after(0, 'kept', 'migrated'); ${then} }`;
    const next = { kept: {}, same: jobs.same, moved: { cron: '0 0 1 3 *' } };
    const from = writeFolder(jobPlugin(next, { body, more, version: '2.0.0' }));
    return admin.update(from, { approve });
  };
  expect((await failure(update('throw 1;'))).code).toBe('PLUGIN_THREW');
  expect(await host.jobs()).toEqual(before);
  await update('');
  expect(await host.runDueJobs()).toBe(2);
  expect(logs).toEqual(['2.0.0 installed', '2.0.0 migrated']);
  const after = await host.jobs();
  expect(after).toContainEqual(before.find(({ job }) => job === 'same'));
  expect(after.find(({ job }) => job === 'moved')?.dueAt.getUTCMonth()).toBe(2);

  expect(filesHolding(dir, 'private-data-data')).not.toEqual([]);
  await admin.uninstall('p', { keepData: true });
  expect(await host.jobs()).toEqual([]);
  expect(filesHolding(dir, 'private-data-data')).toEqual([]);
});

test('refuses a plugin with more than 20 cron patterns that never match', async () => {
  const { host, add } = await startHost();
  const jobsWith = (count, job) =>
    Object.fromEntries(Array.from({ length: count }, (_, n) => [`j${n}`, job]));
  const never = { cron: '0 0 31 2 *' };
  expect((await failure(add(jobPlugin(jobsWith(21, never))))).code).toBe('MANIFEST_INVALID');
  expect(await host.list()).toEqual([]);
  await add(jobPlugin({ ...jobsWith(50, {}), ...jobsWith(20, never) }));
});

test("a plugin cannot cancel another's job, even with its id", async () => {
  const { host, add } = await startHost({ background: false });
  await add(jobPlugin({ j: {} }));
  await add(actionPlugin('other', 'return ctx.schedule.cancel(input);'));
  const id = await schedule(host, 'after', DAY, 'j');
  expect(await host.run('other', 'go', id)).toBe(false);
  expect(await host.jobs()).toMatchObject([{ id }]);
});

test('the data of all pending jobs counts towards one quota', async () => {
  const { host, add } = await startHost({ limits: { storageMb: 0.01 } });
  await add(jobPlugin({ j: {} }));
  const addLarge = () => schedule(host, 'after', DAY, 'j', 'x'.repeat(6000));
  const id = await addLarge();
  expect((await failure(addLarge())).code).toBe('QUOTA_EXCEEDED');
  await schedule(host, 'cancel', id);
  await addLarge();
});
