import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { loadPlugin } from 'plugpen/testing';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { hostForFile } from '../file-host.ts';

const { plugin, run, load, get, set } = await hostForFile('doorbell', 'lamp');
const auto = (name: string, ...lines: string[]) => `automacro ${name} {\n${lines.join('\n')}\n}\n`;
const mark = (text: string) => `call { $seen = $seen${text} }`;
const until = (read: () => unknown) => expect.poll(read, { timeout: 20_000, interval: 20 });
const seen = () => get('seen');
const running = async () => (await run('status')).running.map(({ macro }: any) => macro);
const fired = async (name: string) => (await run('auto', { name })).fired;
/** Long enough for a few checks of the state conditions. */
const someChecks = () => sleep(350);

beforeEach(() => set('seen', ''));
afterEach(async () => {
  await load('');
  await plugin.emit('Macro.Busy', false);
  expect(plugin.errors).toEqual([]);
});

test("reacts to one plugin's event by running another plugin's action", async () => {
  const call = 'call { do lamp set {"room": $.door, "by": "$.caller $.source $.event"} }';
  await load(auto('porch', 'event door*.Pr*', '$.payload.times ~ 2..3', call));
  await plugin.host.run('doorbell', 'press', { door: 'back', times: 1 });
  await plugin.host.run('doorbell', 'press', { door: 'front', times: 2 });
  await until(() => plugin.host.run('lamp', 'history')).toEqual([
    { room: 'front', by: 'porch doorbell doorbell.Pressed' },
  ]);
  expect(await fired('porch')).toBe(1);
});

test('fires again while all its state conditions hold', async () => {
  const conditions = ['$level > 2', 'charge < 20%', '$.room ~ hall, den', '$who =~ /^a/'];
  await load(auto('all', ...conditions, 'call { $seen++ }'));
  await Promise.all([set('level', 3), set('who', 'ann'), plugin.variables.set('room', 'den')]);
  await someChecks();
  const report = await run('auto', { name: 'all' });
  expect(report.conditions.map(({ holds }: any) => holds)).toEqual([true, false, true, true]);
  expect(report.fired).toBe(0);
  await plugin.variables.set('charge', 10);
  await until(async () => Number(await seen())).toBeGreaterThan(1);
});

test('run-once holds until a release, and lock and timeout hold too', async () => {
  await load(
    auto('once', '1 == 1', 'run-once 1', mark('.')) +
      auto('rare', '1 == 1', 'timeout 600', 'call { }') +
      'macro free { release once }\nmacro shut { lock all }',
  );
  await until(() => fired('rare')).toBe(1);
  await someChecks();
  expect([await seen(), await fired('rare')]).toEqual(['.', 1]);
  await run('run', { macro: 'free' });
  await until(seen).toBe('..');
  await run('run', { macro: 'shut' });
  expect((await run('auto', { name: 'rare' })).enabled).toBe(false);
});

test('the lowest priority that is enabled fires, and a switch survives a restart', async () => {
  await load(
    auto('late', 'event Go', 'priority 5', mark('-late')) +
      auto('soon', 'event Go', 'priority -1', 'disabled 1', mark('-soon')),
  );
  await plugin.emit('Go');
  await run('enable', { name: 'soon' });
  await plugin.restart();
  await plugin.emit('Go');
  expect(await run('disable')).toEqual({ disabled: ['soon', 'late'] });
  await plugin.emit('Go');
  expect(await seen()).toBe('-late-soon');
});

test.each([
  ['pause 600', ['cut']],
  ['set exclusive 1; pause 600', ['long']],
  ['[\npause 600\n]', ['long']],
])('an event during %j leaves %j running', async (body, left) => {
  await load(`macro long {\n${body}\n}\n${auto('cut', 'event Go', 'call { pause 600 }')}`);
  await run('start', { macro: 'long' });
  await until(async () => (await run('status')).running[0].line).toBeGreaterThan(1);
  await plugin.emit('Go');
  expect(await running()).toEqual(left);
  await run('stop');
  await someChecks();
  expect(await running()).toEqual([]);
});

test('check suspends automacros, or forces them past an exclusive macro', async () => {
  await load(auto('a', 'event Go', 'exclusive 1', 'call { pause 600 }'));
  const counts = [];
  for (const state of ['force_stop', 'resume', 'resume', 'force_start', 'resume']) {
    await run('check', { state });
    await plugin.emit('Go');
    counts.push(await fired('a'));
  }
  expect(counts).toEqual([0, 1, 1, 2, 2]);
});

test('delay comes first, and macro_delay between commands but not within a chain', async () => {
  const body = 'call {\n[\n$seen++\n$seen++\n]\n$seen++\n}';
  await load(
    auto('wait', 'event Wait', 'delay 600', body) +
      auto('step', 'event Step', 'macro_delay 600', body) +
      auto('more', 'event More', 'macro_delay 0', 'repeat 3', 'set seen 100', body),
  );
  for (const [event, count] of [
    ['Wait', ''],
    ['Step', '2'],
    ['More', '109'],
  ] as const) {
    await plugin.emit(event);
    await someChecks();
    await until(seen).toBe(count);
  }
});

test('CheckOnAI follows the reported mode', async () => {
  await load(
    auto('a', 'event Go', mark('-a')) + auto('m', 'event Go', 'CheckOnAI manual, off', mark('-m')),
  );
  for (const mode of ['off', 'manual', 'auto']) {
    await plugin.emit('Macro.Mode', mode);
    await plugin.emit('Go');
  }
  expect(await seen()).toBe('-m-m-a');
});

test('only overrideAI runs while the application is busy', async () => {
  await load(
    auto('o', 'event Push', 'overrideAI 1', mark('-o')) + auto('w', 'event Go', mark('-w')),
  );
  await plugin.emit('Macro.Busy', true);
  await plugin.emit('Push');
  await plugin.emit('Go');
  await someChecks();
  expect(await seen()).toBe('-o');
  await plugin.emit('Macro.Busy', false);
  await until(seen).toBe('-o-w');
});

test.each([
  ['terminate', '', ''],
  ['terminate_last_call', '', '-outer'],
  ['reregister', '-inner-outer', '-inner-outer'],
  ['reregister_safe', '', '-inner-outer'],
])('orphan %s', async (orphan, whileBusy, atLast) => {
  await load(`macro outer { call inner; $seen = $seen-outer }
    macro inner { $ready = ${orphan}; while ($ready) { pause 0.01 }; $seen = $seen-inner }`);
  await run('start', { macro: 'outer', orphan });
  await until(() => get('ready')).toBe(orphan);
  await plugin.emit('Macro.Busy', true);
  await set('ready', 0);
  await plugin.emit('Macro.Clear');
  await sleep(100);
  await until(seen).toBe(whileBusy);
  await plugin.emit('Macro.Busy', false);
  await until(running).toEqual([]);
  expect(await seen()).toBe(atLast);
});

test('pauses and resumes a background macro, whose log goes to the host', async () => {
  await load('macro bg { while (!$seen) { pause 0.01 }; log finished }');
  await run('start', { macro: 'bg' });
  expect(await run('pause')).toEqual({ paused: 1 });
  await set('seen', 1);
  await someChecks();
  expect((await run('status')).running).toMatchObject([{ macro: 'bg', paused: true }]);
  await run('unpause');
  await until(() => plugin.logs.at(-1)?.message).toBe('finished');
  expect(await run('list')).toEqual({ macros: ['bg'], automacros: [], subs: [] });
});

test('reads and sets variables of every kind', async () => {
  await Promise.all([set('@l', [1, 'b']), set('%h', { k: 2 })]);
  await set('$l[0]', 'a');
  expect(await get('$h{k}')).toBe('2');
  expect(await run('var_get')).toMatchObject({ '@l': ['a', 'b'], '%h': { k: '2' }, $seen: '' });
  await expect(set('$.time', 1)).rejects.toThrow('is not a variable');
});

test('calls any service of the application', async () => {
  const macros = await loadPlugin(fileURLToPath(new URL('../..', import.meta.url)), {
    services: { double: (n: any) => n * 2 },
  });
  onTestFinished(() => macros.close());
  await macros.run('load', 'macro m { do service double 21; log $.result }');
  expect(await macros.run('run', { macro: 'm' })).toEqual({ log: ['42'] });
});
