import { once } from 'node:events';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { actionPlugin, approve, failure, plugin, startHost } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';

const until = (check: () => unknown) => vi.waitFor(check, { timeout: 15_000, interval: 10 });

const listener = (name: string, pattern: string, body: string) =>
  plugin(name, `{ events: { '${pattern}': async (event, ctx) => { ${body} } } }`, {
    events: [pattern],
  });

const emitter = (name: string, plugpen = {}) =>
  actionPlugin(name, 'return ctx.emit(...input);', { plugpen });

test('queued events reach each subscriber in order, past one that fails', async () => {
  const { host, admin, add, logs, errors } = await startHost();
  await add(listener('broken', 'Remote.*', 'throw new Error("no");'));
  const slowFirst = `await new Promise((go) => setTimeout(go, 30 - event.payload.n * 10));
    ctx.log(event.name, event.payload.n, event.source, event.time instanceof Date);`;
  await add(listener('volume', 'Remote.Volume.*', slowFirst));
  const heard: unknown[] = [];
  const stop = host.subscribe('Remote.*', (event) => heard.push(event));

  const payload = { n: 0 };
  for (const name of ['Remote.Volume.Up', 'Remote.Power', 'Remote.Volume.Down.Fast', 'Other']) {
    void host.emit(name, payload);
    payload.n++;
  }
  expect(heard).toEqual([]);
  await until(() => expect([logs.length, errors.length]).toEqual([2, 3]));
  expect(logs).toEqual([
    'Remote.Volume.Up 0 undefined true',
    'Remote.Volume.Down.Fast 2 undefined true',
  ]);
  expect(errors[0]).toMatchObject({ code: 'PLUGIN_THREW', plugin: 'broken' });
  expect(heard[1]).toEqual({ name: 'Remote.Power', payload: { n: 1 }, time: expect.any(Date) });

  stop();
  await admin.disable('broken');
  await admin.uninstall('volume');
  await host.emit('Remote.Volume.Up', payload, { immediate: true });
  expect([logs.length, errors.length, heard.length]).toEqual([2, 3, 3]);
});

test('an immediate event gives the payload as the handlers left it', async () => {
  const { host, add } = await startHost();
  await add(listener('one', '*', 'event.payload.push("one");'));
  await add(listener('broken', '*', 'event.payload.push("broken"); throw 1;'));
  await add(listener('two', '*', 'event.payload = [...event.payload, event.source];'));
  await add(emitter('asker'));
  host.subscribe('*', (event) => (event.payload as string[]).push('app'));

  const payload: string[] = [];
  expect(await host.emit('Ask', payload, { immediate: true })).toEqual(['app', 'one', undefined]);
  expect(payload).toEqual([]);
  const asked = host.run('asker', 'go', ['Ask', [], { immediate: true }]);
  expect(await asked).toEqual(['app', 'one', 'asker']);
});

test('a plugin emits under its prefix; prefixes and subscriptions need consent', async () => {
  const { host, admin, add } = await startHost();
  await add(emitter('@acme/plain'));
  for (const files of [emitter('remote', { eventPrefix: 'Remote' }), listener('l', 'Key.*', '')]) {
    const folder = writeFolder(files);
    expect((await failure(admin.install(folder))).code).toBe('APPROVAL_REQUIRED');
    await admin.install(folder, { approve });
  }
  const heard: string[] = [];
  host.subscribe('*', ({ name, source }) => heard.push(`${name} from ${source}`));
  await host.run('@acme/plain', 'go', ['Remote.Up']);
  for (const name of ['Up', 'Remote.Up', 'Remotely.Up']) await host.run('remote', 'go', [name]);
  expect(heard).toEqual([
    '@acme/plain.Remote.Up from @acme/plain',
    'Remote.Up from remote',
    'Remote.Up from remote',
    'Remote.Remotely.Up from remote',
  ]);

  const wrong = [
    ['a..b'],
    ['a.*'],
    ['a b', 1, { delayMs: 5 }],
    ['a', 1, { delayMs: -1 }],
    ['a', 1, { delayMs: 2 ** 31 }],
    ['a', 1, { immediate: true, enduring: true }],
    ['a', 1, { immediate: true, delayMs: 1 }],
  ];
  for (const args of wrong) {
    expect((await failure(host.run('remote', 'go', args))).code).toBe('ARGUMENT_INVALID');
    expect((await failure(host.emit(...(args as [string])))).code).toBe('ARGUMENT_INVALID');
  }
  expect((await failure(host.emit('a', () => {}))).code).toBe('VALUE_INVALID');
  expect(() => host.subscribe('a b', () => {})).toThrow(/pattern/);
});

test('a delayed event comes later, and not at all once its source has stopped', async () => {
  const { host, admin, add } = await startHost();
  await add(emitter('p'));
  const heard: unknown[] = [];
  host.subscribe('*', ({ name, payload }) => heard.push([name, payload]));
  await host.run('p', 'go', ['Never', 0, { delayMs: 1500 }]);
  await host.emit('Last', 3, { delayMs: 1600 });
  await host.run('p', 'go', ['Late', 2, { delayMs: 20 }]);
  await until(() => expect(heard).toEqual([['p.Late', 2]]));
  await admin.disable('p');
  await until(() => expect(heard.slice(1)).toEqual([['Last', 3]]));
});

test('an enduring event ends for handlers that wait for that, and with its source', async () => {
  const { host, admin, add, logs, errors } = await startHost({ limits: { timers: 2 } });
  const waits = `ctx.log('down');
    await new Promise((up) => event.signal.addEventListener('abort', up));
    ctx.log('up');`;
  await add(listener('waits', 'Held', waits));
  await add(listener('hears', 'p.*', 'event.signal.onabort = () => ctx.log("ended", event.name);'));
  const press = `const held = await ctx.emit(input, 0, { enduring: true });
    if (input === 'Tap') await held.end();`;
  await add(actionPlugin('p', press));
  let ends = 0;
  host.subscribe('Held', ({ signal }) => once(signal!, 'abort').then(() => ends++));

  // Ended before the subscriber has even started.
  await (await host.emit('Held', 0, { enduring: true })).end();
  await until(() => expect([logs, ends]).toEqual([['down', 'up'], 1]));
  const held = await host.emit('Held', 0, { enduring: true });
  await until(() => expect([logs.slice(2), ends]).toEqual([['down'], 1]));
  await held.end();
  await held.end();
  await until(() => expect([logs.slice(2), ends]).toEqual([['down', 'up'], 2]));

  for (const name of ['Tap', 'A', 'B']) await host.run('p', 'go', name);
  expect((await failure(host.run('p', 'go', 'C'))).message).toContain('limits.timers');
  await until(() => expect(logs.slice(4)).toEqual(['ended p.Tap']));
  await admin.uninstall('p');
  await until(() => expect(logs.slice(5)).toEqual(['ended p.A', 'ended p.B']));
  expect(errors).toEqual([]);
});

test('loops end at callDepth, whether plugins or listeners make them', async () => {
  const { host, add, logs, errors } = await startHost({ limits: { callDepth: 4 } });
  const again = 'ctx.log("run"); await ctx.emit("Again", event.payload, event.payload);';
  await add(listener('echo', 'echo.*', again));
  for (const how of [{}, { immediate: true }]) {
    await host.emit('echo.Go', how);
    await until(() => expect(errors).toHaveLength(1));
    expect(errors.pop()).toMatchObject({ code: 'QUOTA_EXCEEDED', plugin: 'echo' });
    await until(() => expect(logs).toHaveLength(5));
    logs.length = 0;
  }

  let runs = 0;
  host.subscribe('Self', () => void (runs++, host.emit('Self')));
  await host.emit('Self');
  await until(() => expect(errors.pop()?.message).toContain('limits.callDepth'));
  expect(runs).toBe(5);

  // A heartbeat is no loop.
  let beats = 0;
  host.subscribe('Beat', () => ++beats < 10 && setTimeout(() => void host.emit('Beat')));
  await host.emit('Beat');
  await until(() => expect(beats).toBe(10));
});

test('a flood is refused at its source, and dropped for a subscriber that lags', async () => {
  const { host, add, logs, errors } = await startHost({
    plugins: { flood: { limits: { eventsPerSecond: 0.1 } }, slow: { limits: { queuedCalls: 3 } } },
  });
  await add(actionPlugin('flood', 'for (;;) await ctx.emit("X");'));
  await add(listener('slow', 'Tick', 'ctx.log(event.payload);'));
  const heard: string[] = [];
  host.subscribe('*', ({ name }) => heard.push(name));
  expect((await failure(host.run('flood', 'go'))).message).toContain('limits.eventsPerSecond');
  expect(heard).toEqual(['flood.X']);

  await Promise.all([0, 1, 2, 3, 4].map((n) => host.emit('Tick', n)));
  await until(() => expect(logs).toEqual(['0', '1', '2']));
  expect(errors.map(({ code }) => code)).toEqual(['QUOTA_EXCEEDED', 'QUOTA_EXCEEDED']);
  expect(heard).toHaveLength(6);
});

test.each(['immediate', 'enduring'])('%s events count towards eventsPerSecond', async (how) => {
  const { host, add } = await startHost({ limits: { eventsPerSecond: 0.1 } });
  const twice = `for (const name of ['A', 'B']) await ctx.emit(name, 0, { ${how}: true });`;
  await add(actionPlugin('p', twice));
  expect((await failure(host.run('p', 'go'))).message).toContain('limits.eventsPerSecond');
});

test.each([
  { by: 'count', limits: { queuedCalls: 8 }, padding: 0 },
  { by: 'size', limits: { valueMb: 0.5 }, padding: 520_000 },
])('each source has its own share of a queue, by $by', async ({ limits, padding }) => {
  const release = Promise.withResolvers<void>();
  const hold = { description: 'wait', input: z.unknown(), run: () => release.promise };
  const { host, add, logs, errors } = await startHost({ limits, services: { hold } });
  const handler = `async (event, ctx) => event.name === 'Hold'
    ? (ctx.log('held'), ctx.services.hold()) : ctx.log(event.name)`;
  const plugpen = { events: ['*'], permissions: { services: ['hold'] } };
  await add(plugin('slow', `{ events: { '*': ${handler} } }`, plugpen));
  const burst = `for (let n = 0; n < input; n++) await ctx.emit('e' + n, 'x'.repeat(${padding}));`;
  for (const name of ['a', 'b']) await add(actionPlugin(name, burst));
  const blamed = () => errors.splice(0).map((error) => error.plugin);
  const first = (count: number, source: string) =>
    Array.from({ length: count }, (_, n) => `${source}.e${n}`);
  await host.emit('Hold');
  await until(() => expect(logs).toEqual(['held']));

  await host.run('a', 'go', 10);
  expect(blamed()).toEqual(['a', 'a']);
  await host.run('b', 'go', 8);
  expect(blamed()).toEqual([]);
  // The whole queue is full now, so those that have the most make room.
  for (const name of first(2, 'app')) await host.emit(name, 'x'.repeat(padding));
  expect(blamed()).toEqual(['a', 'b']);
  await host.run('a', 'go', 1);
  expect(blamed()).toEqual(['a']);

  release.resolve();
  const kept = ['held', ...first(7, 'a'), ...first(7, 'b'), ...first(2, 'app')];
  await until(() => expect(logs).toEqual(kept));
});
