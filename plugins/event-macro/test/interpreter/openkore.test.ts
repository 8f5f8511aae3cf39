import { describe, expect, test } from 'vitest';
import { hostForFile } from '../file-host.ts';

const { plugin, run, load, logOf, get, set } = await hostForFile();
const r = String.raw;
const others = 'macro say {\nlog ($.param1,$.param[1]) @.param\n}\nmacro halt { stop }';
const until = (read: () => unknown) => expect.poll(read, { timeout: 20_000, interval: 20 });

test.each([
  ['1..5 == 3 && 1 .. 5 ~ 5 && -2..-1 = -1.5 && 1..5 != 6 && 1..5 =~ 2', true],
  ['1..5 == 6 || 1..5 != 1 || 1..5 == word', false],
  ['$range == 2 && 2 == $range && 2 ~ $range && 2 =~ $range && 9 != $range', true],
  ['$low..3 == 2 && $low .. 3 != 4', true],
  ['HALL ~ hall, den && été ~ hiver, ÉTÉ && OAK ~ @trees', true],
  ['HALL == hall', false],
  ['!1 || !0 == 0', false],
  ['$never_set', false],
])('(%s) is %s', async (condition, holds) => {
  const body = `$range = 1..5; $low = 1; @trees = (elm, oak)\nlog yes if (${condition})`;
  expect(await logOf(body)).toEqual(holds ? ['yes'] : []);
});

test.each([
  [
    '@a = (undef, "undef"); &unshift(@a, undef); log @a &defined($a[0])&defined($a[1]) $a[2]',
    '3 00 undef',
  ],
  ['%h = (k => undef); log &exists($h{k}) &defined($h{k}); $a = UNDEF; log <$a>', '1 0|<>'],
  ['@a = (); &push (@a, x, y); log @a $a[0]', '1 x, y'],
  ['$a_b = 1; $a_b++; @l_1 = (x); %h_1 = (k_1 => y); log $a_b $l_1[0] $h_1{k_1} @l_1', '2 x y 1'],
  ['&push(@to_do, 4); @c = (@to_do, 5); log $c[0] &eval($to_do[0] + 1) &defined($no_x)', '4 5 0'],
  ['$f = log; $n = 2; log $f_old $f_$n.txt $f_x[$n] $.param1_x', 'log_old log_2.txt log_x[2] _x'],
  ['$g = x; log <$g_late>; $g_late = undef', '<>'],
  ["$s = a-b--c--; @p = &split('-', $s); log @p $p[3] &split (/-+/, $s)", '4 c a,b,c'],
  [r`@p = &split('\.', 1.007.3); log $p[1] &split(',', a,b) &split(' ', " a  b")`, '007 a,b a,b'],
  ['$d = :; log &split($d, a:b) &split(/, c/d) &split("", xy)', 'a,b c,d x,y'],
  ['log &listlength(a, b,c) &listitem(1, a,b) &listitem(5, a) &strip(Ant (2))', '3 b -1 Ant 2'],
  ['$n = a.b; log &nick($n)', r`a\.b`],
  [r`if (x42 =~ /(\d+)/) log $.lastMatch1`, '42'],
  ['$m = say; call $m a b', '(a,b) 2'],
  ['warning low; error empty; log on', 'low|empty|on'],
  [r`log rock&roll (live) AT&T(x) \&stock (1)`, 'rock&roll (live) AT&T(x) &stock (1)'],
])('%s', async (body, log) => expect((await logOf(body, others)).join('|')).toBe(log));

test.each([
  ['log &spilt (a, b)', /line 2, .*"spilt" is not .* nearest known word is "split"/],
  ['wraning low', /line 2, .*"wraning" is not .* "warning"/],
  ['log no&Rand(1, 2)', /"Rand" is not .* "rand"/],
  ['log x if (1..5 < 9)', /line 2: A range cannot be compared/],
])('%j is refused', (body, reason) => expect(logOf(body)).rejects.toThrow(reason));

test.each([
  ['$.param1 == 4711 || 4711 == $.param1 || $.param1 ~ 1, 2 || $.param1 =~ 5', false],
  ['$code == 4711 || 4711 == $code || $code < 3 || 3 < $code', false],
  ['$code != 4711 && $code == $.param1', true],
  ['4711 ~ $code && $spans{low} == 2 && $made_up == 7', true],
])('text from outside is no range: (%s) is %s', async (condition, holds) => {
  const body = `$code = $.param1; %spans = (low => 1..3); $n = 9; $made_up = 5..$n
    log yes if (${condition})\nswitch ($code) {\ncase (4711) log opened\n}`;
  expect(await logOf(body, '', { args: ['0..9999'] })).toEqual(holds ? ['yes'] : []);
});

test('a name with an underscore counts once it is set from outside', async () => {
  await set('door', 'd');
  expect(await logOf('log $door_open $.hall_lux')).toEqual(['d_open _lux']);
  await Promise.all([set('door_open', 1), plugin.variables.set('hall_lux', 7)]);
  expect(await logOf('log $door_open $.hall_lux')).toEqual(['1 7']);
});

test('a sub may still be named as a newer keyword', async () => {
  expect(await logOf('log &strip(a)', 'sub strip { return "mine" }')).toEqual(['mine']);
});

test('an automacro passes arguments, and its macro logs at each level', async () => {
  await load(`automacro at the door {\nevent Go\nmacro_delay 0\ncall keep 2 "a b" $.payload\n}
    macro keep { lock at the door; warning $.param1; error $.param2; log $.param3 }`);
  await plugin.emit('Go', 'x y');
  await until(() => plugin.logs.map(({ level, message }) => `${level} ${message}`)).toEqual([
    'warn 2',
    'error a b',
    'info x y',
  ]);
});

test('variables reach storage without a stop, and a plugin that changed none writes none', async () => {
  await logOf('$kept = 1; @kept = (2)');
  await until(async () => (await plugin.storage.get<any>('variables'))?.arrays.get('kept')).toEqual(
    ['2'],
  );
  await plugin.restart();
  const saved = await plugin.storage.get<any>('variables');
  saved.scalars.set('kept', 'by another host');
  await plugin.storage.set('variables', saved);
  await plugin.restart();
  expect(await get('kept')).toBe('by another host');
});

describe.each([
  ['manual', '(,) 0|(,) 0|21.5 a, b|(,) 0', 2],
  ['source', '(2,) 1|21 a,b|(,) 0|back|on', 1],
])('the dialect %s', (dialect, log, fired) => {
  test('decides where the manual and the source disagree', async () => {
    await plugin.configure({ dialect });
    const body = `call say 2; %h = (a => 1, b => 2); log &arg("is 21.5", 2) &keys(%h)
      call say if (1)\nlog back; call halt; log on`;
    expect((await logOf(body, others)).join('|')).toBe(log);
    await load('automacro a {\nevent Go\ncall { pause 600 }\n}');
    await plugin.emit('Go');
    await plugin.emit('Go');
    expect((await run('auto', { name: 'a' })).fired).toBe(fired);
  });
});
