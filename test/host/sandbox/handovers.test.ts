import { expect, test } from 'vitest';
import { hook } from '../../../host/index.ts';
import { actionPlugin, failure, hookPlugin, plugin, startHost } from '../../support/host.ts';

const quarantine = { breaches: 2 };
const TAKE = `(value) => { if (value === 'costly') new Uint8Array(1e9); return 'taken'; }`;
const breach = (...senders: string[]) => ({ code: 'MEMORY_LIMIT', plugin: 'receiver', senders });
const refusal = (...senders: string[]) => ({ code: 'QUARANTINED', plugin: 'receiver', senders });
const subscriber = (name: string, body: string) =>
  plugin(name, `{ events: { '*': (event) => { ${body} } } }`, { events: ['*'] });
const caller = (name: string) =>
  actionPlugin(name, `return ctx.plugins.run('receiver', 'go', input).catch((e) => e.code);`, {
    plugpen: { requires: { receiver: '*' }, permissions: { plugins: ['receiver'] } },
  });

async function startCallers(options: object) {
  const started = await startHost(options);
  await started.add(actionPlugin('receiver', `return (${TAKE})(input);`));
  for (const name of ['sender', 'other']) await started.add(caller(name));
  return started;
}

test('breaches on what a plugin passes to another cut off that sender alone', async () => {
  const { host, errors } = await startCallers({ quarantine });
  const warnings: string[] = [];
  host.on('warning', ({ message }) => warnings.push(message));
  for (const code of ['MEMORY_LIMIT', 'MEMORY_LIMIT', 'QUARANTINED'])
    expect(await host.run('sender', 'go', 'costly')).toBe(code);
  expect(errors).toMatchObject([breach('sender'), breach('sender')]);
  expect(errors[0]?.message).toContain('came from the plugin "sender"');
  expect(warnings).toEqual([expect.stringContaining('no input from the plugin "sender"')]);

  expect(await host.run('other', 'go')).toBe('taken');
  expect((await failure(host.run('receiver', 'go', 'costly'))).senders).toBeUndefined();
  expect(await host.run('receiver', 'go')).toBe('taken');
});

test('such breaches are forgotten outside the window', async () => {
  const { host } = await startCallers({ quarantine: { breaches: 1, windowMs: 1 } });
  expect(await host.run('sender', 'go', 'costly')).toBe('MEMORY_LIMIT');
  await expect.poll(() => host.run('sender', 'go'), { timeout: 15_000 }).toBe('taken');
});

test.each([{}, { immediate: true }])('an event names its emitter: %o', async (how) => {
  const { host, add, errors } = await startHost({ quarantine });
  await add(subscriber('receiver', `(${TAKE})(event.payload);`));
  await add(actionPlugin('sender', `await ctx.emit('E', 'costly', input);`));
  for (const _ of [1, 2, 3]) await host.run('sender', 'go', how);
  await expect
    .poll(() => errors, { timeout: 15_000 })
    .toMatchObject([breach('sender'), breach('sender'), refusal('sender')]);
  expect((await host.info('receiver')).state).toBe('enabled');
});

test('an immediate event names the handlers that could have changed it', async () => {
  const { host, add, errors } = await startHost();
  await add(subscriber('sender', `event.payload = 'costly';`));
  await add(subscriber('receiver', `(${TAKE})(event.payload);`));
  await host.emit('E', 'cheap', { immediate: true });
  expect(errors).toMatchObject([breach('sender')]);
});

test('a filter names the earlier steps, in one trip or in several', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.filter() }, quarantine });
  await add(hookPlugin('sender', `(value) => value ? 'costly' : 'cheap'`));
  await add(hookPlugin('through', '() => {}'));
  await add(hookPlugin('receiver', TAKE));
  const errorsOf = async (value: boolean) => (await host.callDetailed('h', value)).errors;
  // With all three running, the next call is one trip.
  expect(await errorsOf(false)).toEqual([]);
  for (const expected of [breach, breach, refusal])
    expect(await errorsOf(true)).toMatchObject([expected('sender', 'through')]);
  expect((await host.info('receiver')).state).toBe('enabled');
});

test('an around hook names the handlers of its earlier places', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.around() } });
  await add(hookPlugin('sender', `() => 'costly'`, { at: 'before' }));
  await add(hookPlugin('receiver', TAKE, { at: 'after' }));
  const { errors } = await host.callDetailed('h', 1, (value: unknown) => value);
  expect(errors).toMatchObject([breach('sender')]);
});

test.each([
  { kind: hook.filter(), first: '() => { throw new Error(); }' },
  { kind: hook.collect(), first: '() => 1' },
])('a step that handed nothing on is no excuse: %#', async ({ kind, first }) => {
  const { host, add } = await startHost({ hooks: { h: kind }, quarantine });
  await add(hookPlugin('first', first));
  await add(hookPlugin('receiver', TAKE));
  for (const value of ['cheap', 'costly', 'costly', 'cheap']) await host.call('h', value);
  expect((await host.info('receiver')).state).toBe('quarantined');
});

test('a plugin that feeds itself is quarantined', async () => {
  const { host, add } = await startHost({ quarantine });
  const more = `events: { 'p.*': () => void new Uint8Array(1e9) }`;
  const emit = `await ctx.emit('E', 0, { immediate: true });`;
  await add(actionPlugin('p', emit, { more, plugpen: { events: ['p.*'] } }));
  for (const code of ['MEMORY_LIMIT', 'MEMORY_LIMIT', 'QUARANTINED'])
    expect((await failure(host.run('p', 'go'))).code).toBe(code);
});
