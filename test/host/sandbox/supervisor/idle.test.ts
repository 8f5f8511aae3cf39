import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Channel } from '../../../../host/sandbox/wire/channel.ts';
import { isAlive } from '../../../support/application.ts';
import { actionPlugin, failure, startHost } from '../../../support/host.ts';

/** Logs its start and stop. Its action waits for `input` milliseconds. */
const loud = (name, plugpen = {}, start = '') =>
  actionPlugin(name, 'await new Promise((done) => setTimeout(done, input)); return "done";', {
    plugpen,
    more: `start(ctx) { ctx.log('+${name}'); ${start} }, stop: (ctx) => ctx.log('-${name}')`,
  });
const until = (check) => vi.waitFor(check, { timeout: 20_000 });

test('an idle plugin stops, then its runner, and the next call starts both', async () => {
  const { host, add, logs, errors } = await startHost({ idleMs: 500 });
  await add(loud('p', {}, 'setInterval(() => {}, 50);'));
  await host.run('p', 'go');
  const [{ pid }] = (await host.stats()) as any;
  expect(isAlive(pid)).toBe(true);
  await until(() => expect(logs).toEqual(['+p', '-p']));
  await until(() => expect(isAlive(pid)).toBe(false));

  expect(await host.run('p', 'go')).toBe('done');
  expect(logs).toEqual(['+p', '-p', '+p']);
  expect(await host.stats()).toMatchObject([{ calls: 2, errors: 0, restarts: 0 }]);
  expect(errors).toEqual([]);
});

test('a plugin runs on while it is called, is required, or starts with the application', async () => {
  const { host, add, logs } = await startHost({ idleMs: 400 });
  await add(loud('eager', { activation: 'startup' }));
  await add(loud('base'));
  await add(loud('top', { requires: { base: '*' } }));
  const stops = () => logs.filter((line) => line.startsWith('-'));
  await host.run('top', 'go', 900);
  for (let call = 0; call < 20; call++) await sleep(40).then(() => host.run('top', 'go'));
  expect(stops()).toEqual([]);
  await until(() => expect(stops()).toEqual(['-top', '-base']));
});

test('no call is lost that comes while its plugin is being stopped', async () => {
  const { host, add, logs, errors } = await startHost({ idleMs: 1 });
  await add(loud('p'));
  for (let pause = 15; pause < 75; pause += 2) {
    expect(await host.run('p', 'go')).toBe('done');
    await sleep(pause);
  }
  await host.close();
  expect(logs.join('')).toMatch(/^(\+p-p){2,}$/);
  expect(errors).toEqual([]);
});

test('a runner that is slow to start is not ended for being empty', async () => {
  const { host, add } = await startHost({ idleMs: 500 });
  await add(loud('p'));
  const { call } = Channel.prototype;
  const slowed = vi.spyOn(Channel.prototype, 'call').mockImplementation(function (
    this: any,
    ...given
  ) {
    setTimeout(() => call.apply(this, given), given[0] === 'confine' ? 2500 : 0);
  });
  onTestFinished(() => slowed.mockRestore());
  expect(await host.run('p', 'go')).toBe('done');
});

test.each([0, -1, 1.5, '1000'])('an idleMs of %j is refused', async (idleMs) => {
  expect(await failure(startHost({ idleMs }))).toMatchObject({
    code: 'OPTIONS_INVALID',
    message: expect.stringContaining('idleMs'),
  });
});
