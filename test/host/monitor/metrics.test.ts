import { expect, test, vi } from 'vitest';
import { Host } from '../../../host/host.ts';
import { hook } from '../../../host/index.ts';
import { prometheusText } from '../../../host/monitor/prometheus.ts';
import {
  actionPlugin,
  approve,
  failure,
  hookPlugin,
  startAction,
  startHost,
} from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';
import { startApi } from '../server/client.ts';
import { eventually, usePostgres } from '../store/fixtures.ts';
import { parseMetrics } from './exposition.ts';

const postgres = usePostgres();

/** One plugin's values, by name without the prefix. A bucket goes by its bound. */
async function figures(host, plugin = 'p') {
  const own = parseMetrics(await host.metrics()).filter(({ labels }) => labels.plugin === plugin);
  return Object.fromEntries(
    own.map(({ name, labels, value }) => [labels.le ?? name.replace('plugpen_', ''), value]),
  );
}

test('counts calls, errors, breaches, time and memory', async () => {
  const { host, go } = await startAction(`
    if (input === 'throw') throw new Error();
    if (input === 'breach') new Uint8Array(1e9);
    globalThis.kept = new Uint8Array(4e6);
    await new Promise((resolve) => setTimeout(resolve, input));`);
  expect(await figures(host)).toMatchObject({ calls_total: 0, memory_bytes: 0, '+Inf': 0 });
  for (const input of ['breach', 'throw', 0]) await go(input).catch(() => {});
  const before = await figures(host);
  await go(120);
  const after = await figures(host);
  expect(after).toMatchObject({
    calls_total: 4,
    call_errors_total: 2,
    breaches_total: 1,
    restarts_total: 1,
    call_duration_seconds_count: 4,
    '+Inf': 4,
    '10': 4,
    '0.1': before['0.1'],
  });
  expect(after.call_duration_seconds_sum - before.call_duration_seconds_sum).toBeGreaterThan(0.1);
  expect(after.memory_bytes).toBeGreaterThan(4e6);
  expect(after.cpu_seconds_total).toBeGreaterThan(0);
});

test("counts are one host's, outlast a save and an update, and end with an uninstall", async () => {
  const { host, admin, add, go, dir } = await startAction('');
  await go();
  await Host.assemblyOf(host).meter.save();
  await admin.update(writeFolder(actionPlugin('p', '', { version: '2.0.0' })), { approve });
  await go();
  await admin.disable('p');
  await failure(go());
  expect(await figures(host)).toMatchObject({ calls_total: 2, '+Inf': 2, memory_bytes: 0 });
  expect(await host.metrics()).toContain('{plugin="p",version="2.0.0",state="disabled"} 1\n');
  expect(await figures((await startHost({ dir })).host)).toMatchObject({ calls_total: 0 });

  await admin.uninstall('p');
  expect(await figures(host)).toEqual({});
  await add(actionPlugin('p', ''));
  expect(await figures(host)).toMatchObject({ calls_total: 0, '+Inf': 0 });
  await host.close();
  expect((await failure(host.metrics())).code).toBe('HOST_CLOSED');
});

test('each plugin of a chain counts its own calls and errors', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.filter({ onError: 'skip' }) } });
  await add(hookPlugin('a', '(n) => n'));
  await add(hookPlugin('b', '() => { throw new Error(); }'));
  await add(hookPlugin('c', '(n) => n'));
  for (const n of [1, 2, 3]) await host.call('h', n);
  for (const [name, errors] of Object.entries({ a: 0, b: 3, c: 0 })) {
    const expected = { calls_total: 3, call_errors_total: errors, '+Inf': 3 };
    expect(await figures(host, name)).toMatchObject(expected);
  }
});

test('shows the calls and events that wait', async () => {
  const wait = 'while (!ctx.settings.never) await new Promise((end) => setTimeout(end, 200));';
  const { host, go } = await startAction(
    wait,
    { limits: { concurrentCalls: 1, timeoutMs: 60_000 } },
    { plugpen: { events: ['e'] }, more: `events: { async e(_, ctx) { ${wait} } }` },
  );
  for (const n of [1, 2, 3]) host.emit('e', n);
  for (const n of [1, 2, 3]) go(n).catch(() => {});
  await eventually(() => figures(host)).toMatchObject({ calls_waiting: 3, events_waiting: 2 });
});

test.each(['SQLite', 'PostgreSQL'])('counts the jobs in %s, and their runs', async (kind) => {
  const { host, go } = await startAction(
    `await ctx.schedule.after(input, 'j')`,
    { background: false, store: kind === 'SQLite' ? undefined : postgres.store() },
    { plugpen: { jobs: { j: {} } }, more: 'jobs: { j() {} }' },
  );
  for (const delayMs of [0, 0, 1e7]) await go(delayMs);
  expect(await figures(host)).toMatchObject({ jobs_pending: 3, jobs_due: 2 });
  await host.runDueJobs();
  const expected = { jobs_pending: 1, jobs_due: 0, calls_total: 5, '+Inf': 5 };
  expect(await figures(host)).toMatchObject(expected);
});

test.each([
  ['fails', () => Promise.reject(new Error('gone'))],
  ['hangs', () => new Promise(() => {})],
])('leaves out only the jobs when the store %s', async (_, all) => {
  const { host, go } = await startAction('');
  await go();
  expect(await host.metrics()).toContain('\nplugpen_store_up 1\n');
  const fault = vi.spyOn(Host.assemblyOf(host).database, 'all').mockImplementation(all);
  const text = await host.metrics();
  fault.mockRestore();
  expect(text).toContain('\nplugpen_store_up 0\n');
  expect(text).toContain('\nplugpen_calls_total{plugin="p"} 1\n');
  expect(text).not.toMatch(/^plugpen_jobs/m);
});

test("the API gives only the caller's plugins", async () => {
  const { add, signIn } = await startApi();
  for (const name of ['@acme/a', 'other']) await add(actionPlugin(name, ''));
  const seenBy = async (caller) => {
    const response = await (await signIn(caller)).raw('GET /metrics');
    expect(response.headers.get('content-type')).toMatch(/^text\/plain; version=0\.0\.4/);
    return [
      ...new Set(parseMetrics(await response.text()).flatMap((it) => it.labels.plugin ?? [])),
    ];
  };
  expect(await seenBy('acme')).toEqual(['@acme/a']);
  expect(await seenBy('viewer')).toEqual(['@acme/a', 'other']);
});

test('any text stays the value of its label', () => {
  const samples = [{ labels: { plugin: 'a"} 1\nforged{b="\\n\\' }, value: 1 }];
  const text = prometheusText([{ name: 'm', type: 'gauge', help: 'M.', samples }]);
  expect(parseMetrics(text)).toEqual([{ name: 'm', ...samples[0] }]);
});
