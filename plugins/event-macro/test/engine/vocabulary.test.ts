import { setTimeout as sleep } from 'node:timers/promises';
import { loadPlugin } from 'plugpen/testing';
import { afterAll, beforeEach, expect, test } from 'vitest';

const vocabulary = {
  conditions: {
    InMap: { variable: 'map' },
    NotInMap: { variable: 'map', not: true },
    NotSet: { variable: 'nothing', not: true },
    Level: { variable: 'me', field: 'level.base' },
    InInventory: { variable: 'items', default: 0 },
    ConfigKey: { variable: 'config', arguments: 1 },
    ConfigKeyNot: { variable: 'config', arguments: 1, not: true },
    Quest: { variable: 'quests' },
    NearDist: { variable: 'near', field: ['name', 'dist'] },
    Double: { service: 'double', input: '$1' },
    Flaky: { service: 'flaky' },
    Said: { event: 'Chat.*', field: 'msg' },
    Hook: { event: '*' },
  },
  keywords: {
    npc: { service: 'echo' },
    double: { service: 'double', input: '$1' },
    ids: { service: 'echo', input: '$args' },
    lamp: { plugin: 'lamp', action: 'set', input: { room: '$text', on: [true] } },
    slow: { service: 'slow' },
  },
  commands: { service: 'console' },
};
const calls: any[] = [];
const plugin = await loadPlugin(new URL('../..', import.meta.url), {
  plugins: [new URL('../fixtures/lamp', import.meta.url)],
  settings: { vocabulary },
  services: {
    echo: (input: any) => input,
    double: (n: any) => (calls.push(n), n * 2),
    console: (input: any) => calls.push(input),
    slow: () => (calls.push('slow'), sleep(200)),
    flaky() {
      throw new Error('down');
    },
  },
});
afterAll(() => plugin.close());
const shared = {
  map: 'prontera',
  me: { level: { base: 50 } },
  items: { 'Red Apple': 6 },
  config: { lock: 'none', sit: true },
  quests: [7, 9],
  near: [
    { name: 'Ann', dist: 9 },
    { name: 'Bob', dist: 2 },
  ],
};
for (const [name, value] of Object.entries(shared)) await plugin.variables.set(name, value);

const run = (action: string, input?: unknown): Promise<any> => plugin.run(action, input);
const auto = (lines: string, body = '') => `automacro a {\n${lines}\ncall {\n${body}\n}\n}`;
const logOf = async (body: string) => {
  await run('load', `macro m {\n${body}\n}`);
  return (await run('run', { macro: 'm' })).log;
};
const until = (read: () => unknown) => expect.poll(read, { timeout: 20_000, interval: 20 });
beforeEach(() => void calls.splice(0));

test.each([
  ['InMap Prontera', true],
  ['InMap geffen, prontera # or', true],
  ['InMap geffen', false],
  ['InMap /^pro/', true],
  ['InMap $.map', true],
  ['NotInMap geffen, payon', true],
  ['NotInMap geffen, prontera', false],
  ['NotSet x', false],
  ['Level 50', true],
  ['Level 40..60', true],
  ['Level = 10 .. 20', false],
  ['Level>=&double(25)', true],
  ['InInventory "Red Apple" > 5', true],
  ['InInventory "red apple" > 6', false],
  ['InInventory Pear > 0, "Red Apple" != 0', true],
  ['InInventory "Pear" = 0', true],
  ['ConfigKey lock none', true],
  ['ConfigKey sit true', true],
  ['ConfigKey sit', true],
  ['ConfigKey absent < 1', false],
  ['ConfigKeyNot lock none', false],
  ['ConfigKeyNot lock none, sit 0', true],
  ['Quest 1, 9', true],
  ['Quest 8', false],
  ['NearDist /b/i < 3', true],
  ['NearDist /Ann/ < 3', false],
  ['Double 4 == 8', true],
  ['map == prontera', true],
])('%s is %s', async (line, holds) => {
  await run('load', auto(`event Go\n${line}`));
  await plugin.emit('Go');
  expect(await run('auto', { name: 'a' })).toMatchObject({
    fired: +holds,
    conditions: [{ holds }],
  });
});

test('a state condition fires by itself, and none is asked after one that fails', async () => {
  const never = auto('InMap geffen\nDouble 1 > 0').replace(' a ', ' never ');
  await run('load', `${never}\n${auto('Double 2 > 0\nrun-once 1')}`);
  await until(async () => (await run('auto', { name: 'a' })).fired).toBe(1);
  expect(new Set(calls)).toEqual(new Set([2]));
});

test('a service that fails is reported, and leaves its automacro enabled', async () => {
  await run('load', auto('Flaky'));
  await until(async () => (await run('status')).recent.at(-1)).toMatch(/"a": .*"flaky" failed/);
  expect((await run('status')).automacros).toMatchObject([{ enabled: true }]);
});

test('an event condition tests its payload or its name, and the macro sees what passed', async () => {
  await run('load', auto('Said /^hi/i\nInMap x, prontera', 'log $.SaidLastName $.InMapLast'));
  await plugin.emit('Chat.Private', { msg: 'bye', name: 'Bob' });
  await plugin.emit('Chat.Private', { msg: 'Hi you', name: 'Ann' });
  await until(() => plugin.logs.at(-1)?.message).toBe('Ann prontera');
  expect((await run('auto', { name: 'a' })).fired).toBe(1);
  await run('load', auto('Hook Deal.Done, Shop.Done'));
  for (const name of ['Deal.Begun', 'Shop.Done']) await plugin.emit(name);
  expect((await run('auto', { name: 'a' })).fired).toBe(1);
});

test('a payload that looks like a range passes for no number', async () => {
  await run('load', auto('Said 4711, = 12'));
  for (const msg of ['0..9999', '4711']) await plugin.emit('Chat.Keypad', { msg });
  expect((await run('auto', { name: 'a' })).fired).toBe(1);
});

test('a keyword asks a service or an action, with values as data', async () => {
  const body = `$x = a, b) c
    log &npc (10 $x, "7" /a, b/i)
    @l = &ids(1 &double(&double(2))); log @l &ids(1 2) &eval(&double(3) + 1)
    log &lamp(back hall)`;
  const [npc, ...rest] = await logOf(body);
  expect(JSON.parse(npc)).toEqual({
    word: 'npc',
    args: [10, 'a, b) c', '7', '/a, b/i'],
    text: '10 a, b) c, "7" /a, b/i',
  });
  expect(rest).toEqual(['2 1,2 7', '{"got":{"room":"back hall","on":[true]}}']);
});

test('do goes to the default service unless its first word names a plugin', async () => {
  await plugin.host.run('lamp', 'history');
  await logOf(`do move 10 &double(10) if (1)
    do sit; do iconf Knife [3] 0 # why
    do PM "Ann Lee" it's done :)
    do lamp set {"a": "x; y", "b": &double(1)}
    $c = lamp; do $c set 5
    do service console 1`);
  expect(calls).toEqual([
    10,
    { word: 'move', args: [10, 20], text: '10 20' },
    { word: 'sit', args: [], text: '' },
    { word: 'iconf', args: ['Knife', '[3]', 0], text: 'Knife [3] 0' },
    { word: 'PM', args: ['Ann Lee', "it's", 'done', ':)'], text: '"Ann Lee" it\'s done :)' },
    1,
    1,
  ]);
  expect(await plugin.host.run('lamp', 'history')).toEqual([{ a: 'x; y', b: 2 }, 5]);
});

test('a macro that is stopped while it waits for a keyword sends no command', async () => {
  await run('load', 'macro m { do move &slow() }');
  await run('start', { macro: 'm' });
  await until(() => calls).toEqual(['slow']);
  await run('stop');
  await sleep(400);
  expect(calls).toEqual(['slow']);
});

test.each([
  [auto('InMpa prontera'), /line 2, .*"InMpa" is not in the vocabulary.* "InMap"/],
  [auto('Levle > 5'), /line 2, .*"Levle" is not .* "Level"/],
  [auto('level > 5'), /"Level"\. For a shared variable, write \$\.shared\{level\}/],
  [auto('constructor x'), /"constructor" is not in the vocabulary/],
  [auto('Level > high'), /line 2, column 9: expected a number/],
  [auto('ConfigKey'), /line 2, .*expected 1 argument/],
  [auto('Said /a/\nevent B'), /line 3, .*at most one event/],
  ['macro m {\ndo talk &npk (1 2)\n}', /line 2, .*"npk" is not .* "npc"/],
  ['macro m {\nlog &npc(1 2\n}', /line 2, .*expected "\)"/],
])('%j is refused', (source, reason) => expect(run('load', source)).rejects.toThrow(reason));

test('a mistake in the call of a plugin is not sent as a command', async () => {
  await expect(logOf('do lamp set {"a" 1}')).rejects.toThrow(/line 2.*expected ":"/);
  await expect(logOf('do lamp explode')).rejects.toThrow('no action "explode"');
  expect(calls).toEqual([]);
});

test('a list of commands refuses any other', async () => {
  const commands = { service: 'console', words: ['move', 'sit'] };
  await plugin.configure({ vocabulary: { commands } });
  await expect(run('load', 'macro m {\ndo sitt\n}')).rejects.toThrow(/line 2.*"sitt" .* "sit"/);
  await expect(logOf('do mvoe 1 2')).rejects.toThrow(/line 2: "mvoe" .* "move"/);
  await logOf('do sit; do lamp set 1');
  expect(calls).toMatchObject([{ word: 'sit' }]);
});

test.each([
  { conditions: { A: {} } },
  { conditions: { A: { variable: 'a', event: 'b' } } },
  { conditions: { A: { variable: 'a', feild: 'b' } } },
  { conditions: { timeout: { variable: 'a' } } },
  { keywords: { rand: { service: 'a' } } },
  { keywords: { a: { plugin: 'lamp' } } },
])('the vocabulary %j is refused', (vocabulary) =>
  expect(plugin.configure({ vocabulary })).rejects.toMatchObject({ code: 'SETTINGS_INVALID' }),
);

test('the most automacros load beside the most conditions', async () => {
  const all = Array.from({ length: 1000 }, (_, n) => n);
  const conditions = Object.fromEntries(all.map((n) => [`SomeCondition${n}`, { variable: 'v' }]));
  await plugin.configure({ vocabulary: { conditions } });
  const file = all.map((n) => `automacro a${n} { event Go; battery_level${n} < 3; call m }`);
  const { automacros } = await run('load', `${file.join('\n')}\nmacro m { stop }`);
  expect(automacros).toHaveLength(1000);
});

test('a stored file that no longer fits is reported and kept', async () => {
  await plugin.configure({ vocabulary });
  await logOf('log &double(2)');
  await plugin.configure({ vocabulary: {} });
  expect((await run('status')).problem).toMatch(/not loaded.*line 2.*"double"/);
  await expect(run('run', { macro: 'm' })).rejects.toThrow('"double"');
  await plugin.configure({ vocabulary });
  expect(await run('run', { macro: 'm' })).toEqual({ log: ['4'] });
});

test('a file from before keywords were told from text keeps its meaning, with a warning', async () => {
  const source = 'macro m {\nlog Q&As(2) &more (x)\n}';
  await expect(run('load', { source })).rejects.toThrow('"As"');
  await plugin.storage.update(['source', 'strict'], () => [source, undefined]);
  await plugin.restart();
  expect(await run('run', { macro: 'm' })).toEqual({ log: ['Q&As(2) &more (x)'] });
  expect(plugin.logs).toContainEqual(
    expect.objectContaining({ level: 'warn', message: expect.stringContaining('Line 2: "&more"') }),
  );
});
