import { tracingChannel } from 'node:diagnostics_channel';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { hook } from '../../../host/index.ts';
import { failure, hookPlugin, plugin, startAction, startHost } from '../../support/host.ts';

const BODY = `if (input === 'throw') throw new Error(); if (input) new Uint8Array(1e9); return 1;`;
const codes = async (go, ...inputs) => {
  const seen = [];
  for (const input of inputs) seen.push(await go(input).catch((error) => error.code));
  return seen;
};

test('the fifth breach quarantines a plugin, across restarts, until it is enabled', async () => {
  const first = await startAction(BODY);
  expect(await codes(first.go, true, true, true, 'throw', 'throw', false)).toEqual([
    ...Array(3).fill('MEMORY_LIMIT'),
    ...Array(2).fill('PLUGIN_THREW'),
    1,
  ]);
  await first.host.close();

  const second = await startHost({ dir: first.dir });
  const states = [];
  second.host.on('state', (event) => states.push(event));
  const go = (input) => second.host.run('p', 'go', input);
  expect(await codes(go, true, true, false)).toEqual([
    'MEMORY_LIMIT',
    'MEMORY_LIMIT',
    'QUARANTINED',
  ]);
  expect(states).toEqual([
    { plugin: 'p', state: 'quarantined', reason: expect.stringContaining('5 breaches') },
  ]);
  await second.host.close();

  const { host, admin } = await startHost({ dir: first.dir });
  expect(await failure(host.run('p', 'go'))).toMatchObject({ code: 'QUARANTINED', plugin: 'p' });
  await admin.enable('p');
  expect(await codes((input) => host.run('p', 'go', input), true, false)).toEqual([
    'MEMORY_LIMIT',
    1,
  ]);
});

test('breaches outside the window do not count', async () => {
  const { go } = await startAction(BODY, { quarantine: { breaches: 2, windowMs: 1 } });
  for (const _ of [1, 2, 3]) {
    expect(await codes(go, true, false)).toEqual(['MEMORY_LIMIT', 1]);
    await sleep(5);
  }
});

test('a hook goes on without a quarantined plugin, unless its errors fail the hook', async () => {
  const { host, add, dir } = await startHost({
    hooks: { h: hook.filter() },
    quarantine: { breaches: 1 },
  });
  await add(hookPlugin('p', '() => new Uint8Array(1e9)'));
  expect((await host.callDetailed('h', 1)).errors).toHaveLength(1);
  expect(await host.callDetailed('h', 1)).toMatchObject({ value: 1, errors: [] });

  const strict = await startHost({ dir, hooks: { h: hook.filter({ onError: 'fail' }) } });
  expect((await failure(strict.host.call('h', 1))).code).toBe('QUARANTINED');
  await strict.admin.disable('p');
  expect(await strict.host.call('h', 1)).toBe(1);
});

test('stats count calls, errors, CPU, memory, storage and restarts, and outlive the host', async () => {
  const { go, host, dir } = await startAction(
    `globalThis.kept = new Uint8Array(5e6); await ctx.storage.set('k', 'v'); ${BODY}`,
  );
  await codes(go, true, 'throw', false);
  const expected = {
    name: 'p',
    calls: 3,
    errors: 2,
    restarts: 1,
    breaches: 1,
    storage: { keys: 1, bytes: 3 },
  };
  const [live] = await host.stats();
  expect(live).toMatchObject({ ...expected, pid: expect.any(Number) });
  expect(live!.cpuMs).toBeGreaterThan(0);
  expect(live!.memoryBytes).toBeGreaterThan(5e6);
  await host.close();
  const { stats } = await (await startHost({ dir })).host.info('p');
  expect(stats).toMatchObject({ ...expected, pid: undefined });
  expect(stats.memoryBytes).toBeGreaterThan(5e6);
});

test('calls and management are traced on diagnostics channels', async () => {
  const traces = [];
  for (const name of ['hook', 'action', 'manage']) {
    const handlers: any = { asyncEnd: (context) => traces.push(context) };
    tracingChannel(`plugpen:${name}`).subscribe(handlers);
    onTestFinished(() => void tracingChannel(`plugpen:${name}`).unsubscribe(handlers));
  }
  const { go, host } = await startAction(BODY, { hooks: { h: hook.notify() } });
  await codes(go, 'throw');
  await host.call('h');
  expect(traces).toMatchObject([
    { caller: 'admin', operation: 'install' },
    { plugin: 'p', action: 'go', error: { code: 'PLUGIN_THREW' } },
    { hook: 'h' },
  ]);
});

test('a strict hook is not bypassed by quarantining a requirement of its plugin', async () => {
  const { host, add } = await startAction(BODY, {
    hooks: { h: hook.filter({ onError: 'fail' }) },
    quarantine: { breaches: 1 },
  });
  await add(plugin('checker', '{ hooks: { h() {} } }', { hooks: { h: {} }, requires: { p: '*' } }));
  await failure(host.run('p', 'go', true));
  await expect.poll(async () => (await host.info('checker')).state).toBe('inactive');
  expect(await failure(host.call('h', 1))).toMatchObject({ code: 'QUARANTINED', plugin: 'p' });
});
