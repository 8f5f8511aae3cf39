import { expect, test, vi } from 'vitest';
import { actionPlugin, failure, startHost } from '../../support/host.ts';

/** Logs its start and stop. Its action waits for `input` milliseconds. */
const loud = (name, plugpen = {}) =>
  actionPlugin(
    name,
    'await new Promise((done) => setTimeout(done, input)); return ctx.plugin.name;',
    {
      plugpen,
      more: `start: (ctx) => ctx.log('+${name}'), stop: (ctx) => ctx.log('-${name}')`,
    },
  );
const until = (check) => vi.waitFor(check, { timeout: 10_000 });
const states = async (host) =>
  (await host.list()).map(({ state, untilRestart }) => state + (untilRestart ? ' for now' : ''));
const running = async (host) =>
  (await host.stats()).filter(({ pid }) => pid).map(({ name }) => name);

test('a state set until the restart holds on running hosts, and not on later ones', async () => {
  const { host, admin, add, dir } = await startHost();
  await add(loud('on'));
  const plan = await add(loud('off', { disabledByDefault: true }));
  expect(plan.warnings).toEqual(['"off" will be disabled: its manifest says so.']);
  expect((await failure(host.run('off', 'go'))).code).toBe('DISABLED');
  const peer = await startHost({ dir });

  await admin.disable('on', { untilRestart: true });
  await admin.enable('off', { untilRestart: true });
  expect(await states(host)).toEqual(['disabled for now', 'enabled for now']);
  expect(await states(peer.host)).toEqual(await states(host));
  expect(await host.run('off', 'go')).toBe('off');
  expect((await failure(host.run('on', 'go'))).code).toBe('DISABLED');
  expect((await admin.export()).plugins.map(({ enabled }) => enabled)).toEqual([true, false]);

  const later = await startHost({ dir });
  expect(await states(later.host)).toEqual(['enabled', 'disabled']);
  await later.admin.enable('off');
  await later.admin.uninstall('on');
  await later.add(loud('on'));
  expect(await states(host)).toEqual(['enabled', 'enabled']);
});

test('start and stop pair up through disable, configure, uninstall and close', async () => {
  const { host, admin, add, logs, errors } = await startHost();
  await add(loud('p', { settings: { properties: { n: {} } } }));
  await add(loud('q'));
  expect(logs).toEqual([]);
  await Promise.all([host.run('p', 'go'), host.run('p', 'go')]);
  await admin.disable('p');
  await admin.enable('p');
  await admin.configure('p', { n: 1 });
  await admin.configure('p', { n: 2 });
  await host.run('p', 'go');
  await admin.uninstall('p');
  await host.run('q', 'go');
  await host.close();
  expect(logs.join(' ')).toBe('+p -p +p -p +p -p +q -q');
  expect(errors).toEqual([]);
});

test('timers end and the signal aborts before stop runs', async () => {
  const { host, admin, add, logs } = await startHost();
  const more = `
    start(ctx) {
      setInterval(() => globalThis.stopping && ctx.log('tick'), 1);
      ctx.signal.addEventListener('abort', () => ctx.log('abort'));
    },
    async stop(ctx) {
      globalThis.stopping = true;
      await new Promise((done) => setTimeout(done, 30));
      await ctx.storage.set('stopped', ctx.signal.aborted);
    }`;
  await add(
    actionPlugin('p', `return [ctx.signal.aborted, await ctx.storage.get('stopped')];`, { more }),
  );
  expect(await host.run('p', 'go')).toEqual([false, undefined]);
  await admin.disable('p');
  expect(logs).toEqual(['abort']);
  await admin.enable('p');
  expect(await host.run('p', 'go')).toEqual([false, true]);
});

test('a start-up plugin runs without a call, and again after its runner dies', async () => {
  const first = await startHost();
  const plugpen = { activation: 'startup' };
  const more = `start(ctx) { ctx.log('try'); throw new Error('no luck'); }, stop: (ctx) => ctx.log('stop')`;
  await first.add(actionPlugin('broken', '', { plugpen, more }));
  const plan = await first.add(loud('eager', plugpen));
  await first.add(loud('lazy'));
  expect(plan.grants.map(({ id }) => id)).toContain('startup');
  await until(() => expect(first.logs).toContain('+eager'));
  await first.host.close();

  const brief = await startHost({ dir: first.dir, background: false });
  expect(await running(brief.host)).toEqual([]);

  const { host, admin, logs, errors } = await startHost({ dir: first.dir });
  expect(await running(host)).toEqual(['eager']);
  await until(() => expect(errors).toMatchObject([{ plugin: 'broken', code: 'PLUGIN_THREW' }]));
  process.kill((await host.info('eager')).stats.pid!, 'SIGKILL');
  await until(() => expect(logs.filter((line) => line === '+eager')).toHaveLength(2));
  await admin.uninstall('eager');
  expect(await running(host)).toEqual([]);
  expect(logs.toSorted()).toEqual(['+eager', '+eager', '-eager', 'try']);
});

test('past maxResident the idlest plugin is stopped, and no call is lost', async () => {
  const { host, add, logs, errors } = await startHost({ maxResident: 2 });
  const names = ['a', 'b', 'c', 'd'];
  for (const name of names) await add(loud(name));
  for (const name of ['a', 'b', 'a', 'c']) await host.run(name, 'go');
  expect(await running(host)).toEqual(['a', 'c']);

  const caller = async (offset) => {
    for (let turn = 0; turn < 8; turn++) {
      const name = names[(offset + turn * (offset + 1)) % 4]!;
      expect(await host.run(name, 'go', turn % 3)).toBe(name);
    }
  };
  await Promise.all([0, 1, 2, 3, 4].map(caller));
  expect(await running(host)).toHaveLength(2);
  await host.close();
  for (const name of names)
    expect(
      logs
        .filter((line) => line[1] === name)
        .map((line) => line[0])
        .join(''),
    ).toMatch(/^(\+-)+$/);
  expect(errors).toEqual([]);
});

test('maxResident spares start-up plugins and those that a running one requires', async () => {
  const { host, add } = await startHost({ maxResident: 1 });
  await add(loud('eager', { activation: 'startup' }));
  await add(loud('base'));
  await add(loud('top', { requires: { base: '*' } }));
  await add(actionPlugin('other', ''));
  const busy = host.run('top', 'go', 1000);
  await until(async () => expect(await running(host)).toEqual(['eager', 'base', 'top']));
  await host.run('other', 'go');
  expect(await running(host)).toEqual(['eager', 'base', 'top']);
  await busy;
  expect(await running(host)).toEqual(['eager', 'base']);
  await host.run('eager', 'go');
  expect(await running(host)).toEqual(['eager']);
});
