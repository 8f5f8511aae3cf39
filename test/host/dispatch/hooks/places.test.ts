import { loadPlugin } from 'plugpen/testing';
import { expect, test } from 'vitest';
import { hook } from '../../../../host/index.ts';
import { newGrants } from '../../../../host/manage/change/types.ts';
import { approve, failure, hookPlugin, plugin, startHost } from '../../../support/host.ts';
import { writeFolder } from '../../../support/packages.ts';

const BOTH = { at: ['before', 'after'] };
const marking = (mark: string) =>
  `{ before: (text) => text + '<${mark}', after: (text) => text + '${mark}>' }`;
const secondVersion = () =>
  plugin(
    'a',
    `{ hooks: { h: ${marking('a')} } }`,
    { hooks: { h: BOTH }, permissions: { storage: true } },
    { version: '2.0.0' },
  );
const fn = (text) => `${text}|`;

test('runs each function at its place, in order among plugins that have one place', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.around() } });
  await add(hookPlugin('a', marking('a'), BOTH));
  await add(hookPlugin('late', '(text, ctx) => `${text}(${ctx.input})`', { at: 'after' }));
  await add(hookPlugin('b', marking('b'), { at: ['after', 'before'], before: ['a'] }));
  // The first call starts the plugins one by one; the second walks them in one trip.
  for (const scope of [host, host, host.forUser('ann')])
    expect(await scope.call('h', '', fn)).toBe('<b<a|b>a>(<b<a)');
});

test('a list may have instead, and a plugin that loses it keeps its other places', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.around() } });
  for (const name of ['a', 'b']) {
    const handler = `{ ...${marking(name)}, instead: (text) => text + '[${name}]' }`;
    await add(hookPlugin(name, handler, { at: ['before', 'instead', 'after'] }));
  }
  expect(await host.call('h', '', fn)).toBe('<a<b[a]a>b>');
  expect((await host.info('b')).warnings).toEqual([expect.stringContaining('"a" comes first')]);
});

test('each place is a grant, and an update that adds one asks for it', async () => {
  const { host, admin, add } = await startHost({ hooks: { h: hook.around() } });
  await add(hookPlugin('a', '() => {}'));
  const next = writeFolder(secondVersion());
  const asked: string[] = [];
  await admin.update(next, {
    approve: (plan) => asked.push(...newGrants(plan)) > 0,
  });
  expect(asked.filter((id) => id.startsWith('hook:'))).toEqual(['hook:h#after']);
  const { grants, hooks } = await host.info('a');
  expect(grants.map(({ id }) => id)).toEqual(['hook:h', 'hook:h#after', 'storage']);
  expect(hooks).toEqual({ h: { places: ['before', 'after'] } });
});

test('a version that arrives during the call is run at the right place', async () => {
  const { host, admin, add } = await startHost({ hooks: { h: hook.around() } });
  await add(hookPlugin('a', '(text) => text + "old"', { at: 'after' }));
  const update = () => admin.update(writeFolder(secondVersion()), { approve }).then(() => '|');
  expect(await host.call('h', '', update)).toBe('|a>');
});

test('on a hook of another kind only before runs, with a warning', async () => {
  const { host, add } = await startHost({ hooks: { h: hook.filter() } });
  await add(hookPlugin('a', marking('a'), BOTH));
  await add(hookPlugin('b', '{ after: () => "wrong" }', { at: ['after'] }));
  expect(await host.callDetailed('h', '')).toMatchObject({ value: '<a', errors: [] });
  expect((await host.info('b')).warnings).toEqual([expect.stringContaining('only a "before"')]);
});

test('refuses a handler of the wrong shape, and a wrong list', async () => {
  const { add } = await startHost({ hooks: { h: hook.around() } });
  for (const [handler, entry, message] of [
    ['() => {}', BOTH, 'is a function: export { before, after }'],
    [marking('a'), {}, 'is an object: export a function, or list its places'],
    [marking('a'), { at: 'after' }, 'is an object'],
    ['{ before() {} }', BOTH, 'hooks.h is declared at "after" but has no function'],
    [marking('a'), { at: ['before'] }, 'hooks.h.after is exported but not declared'],
    ['{ before() {}, after: 1 }', BOTH, '"hooks.h.after" is not a function'],
    ['{}', {}, '"hooks.h" is not a function'],
    ['() => {}', { at: [] }, 'at: expected at least one place'],
    ['() => {}', { at: ['after', 'after'] }, 'at: expected each place only once'],
    ['() => {}', { at: ['around'] }, 'or a list of them'],
  ] as const) {
    expect((await failure(add(hookPlugin('a', handler, entry)))).message).toContain(message);
  }
});

test('the testing kit takes a hook with a list for an around hook', async () => {
  await using loaded = await loadPlugin(writeFolder(hookPlugin('a', marking('a'), BOTH)));
  expect(await loaded.call('h', '', fn)).toBe('<a|a>');
});
