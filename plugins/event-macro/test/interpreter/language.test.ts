import { describe, expect, test } from 'vitest';
import { hostForFile } from '../file-host.ts';

const { plugin, run, load, logOf } = await hostForFile('lamp');
const r = String.raw;

// Each case is a macro's body, and its log joined by "|".
describe('variables and text', () => {
  test.each([
    ['$a = 1 + 2; $b = "$a"; log $a, $b.', '1 + 2, "1 + 2".'],
    ['$a = 9; $a++; log $a; $a--; $a--; log $a; $fresh++; log $fresh', '10|8|1'],
    ['$a = x; $a = undef; log <$a>; $a = x; $a = unset; log &defined($a)', '<>|0'],
    ['@l = (oak, "elm, ash", fir); log @l $l[1] $l[-1] <$l[7]>', '3 elm, ash fir <>'],
    ['@l = (2, 0, 1); $i = 0; log $l[$l[$i]] $l[&eval($i + 1)]', '1 0'],
    ['@l = (); $l[2] = 4; $l[2]++; log @l $l[2]; $l[2] = undef; log <$l[2]>', '3 5|<>'],
    ['@l = (b); &push(@l, c); &unshift(@l, a); log &pop(@l) &shift(@l) @l', 'c a 1'],
    ['@l = (1, 2); @m = (@l, 3); log @m; @m = undef; log @m <&pop(@m)>', '3|0 <>'],
    ['%h = (a => 1, b => x y); $k = b; $h{a}++; log %h $h{a} $h{$k}', '2 2 x y'],
    ['%h = (a => 1); $h{a} = undef; log &exists($h{a}) &defined($h{a})', '1 0'],
    ['%h = (a => 1, b => 2); &delete($h{a}); log %h &exists($h{a})', '1 0'],
    ['%h = (a => 1, b => 2); @k = &keys(%h); @v = &values(%h); log @k $k[1] $v[1]', '2 b 2'],
    ['%h = (__proto__ => p); log $h{__proto__} <$h{constructor}> &keys(%h)', 'p <> __proto__'],
    ['$tree = oak; $name = tree; log ${$name} ${tree}s', 'oak oaks'],
    [r`$a = 1; log \$a \@a \%a \&rand(1, 2) \; \# C:\dir`, r`$a @a %a &rand(1, 2) ; # C:\dir`],
    ['log me@example.com: 5% of $5, R&D (new) :}', 'me@example.com: 5% of $5, R&D (new) :}'],
    ["# gone\nlog it's no#1 # gone; log gone\n\tlog\tend", "it's no#1|end"],
    ['log see if (it) works', 'see if (it) works'],
    ['log &arg("one two three", 2)<&arg("one", 2)> &rand (4, 4) &random("a,b")', 'two<> 4 a,b'],
    ['log &nick(a.b$c)', r`a\.b\$c`],
    ['[\nlog a\nlog b\n]\nlog c; stop; log d', 'a|b|c'],
  ])('%s', async (body, log) => expect((await logOf(body)).join('|')).toBe(log));

  test('a value is never read as code', async () => {
    const hostile = '$a &rand(1,1); stop # ") || (1';
    const body = '$x = $.param1; log $x; log no if ($x == 1); log &eval($x + 1)';
    expect(await logOf(body, '', { args: [hostile] })).toEqual([hostile, '1']);
  });

  test('&rand and &random reach every choice and no other', async () => {
    const log = await logOf('log &rand(1, 3)&random("a", "b")', '', { repeat: 400 });
    expect([...new Set(log)].sort()).toEqual(['1a', '1b', '2a', '2b', '3a', '3b']);
  });

  test('tells the time', async () => {
    const [line] = await logOf('log $.time $.hour:$.minute:$.second $.datetime');
    expect(line).toMatch(/^\d{10} \d+:\d+:\d+ \w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/);
  });

  test('reads settings and shared variables', async () => {
    await plugin.configure({ config: { city: 'Oslo' } });
    await plugin.variables.set('battery', 80);
    await plugin.variables.set('room.hall', { lux: 7 });
    const body = '$k = city; log &config($k) &config(battery) $.battery $.shared{room.hall}';
    expect(await logOf(body)).toEqual(['Oslo 80 80 {"lux":7}']);
  });
});

test.each([
  ['2 + 3 * 4 - 1', '13'],
  ['(2 + 3) * -4', '-20'],
  ['0.1 + 0.2', '0.3'],
  ['1 / 3 * 3', '1'],
  ['2 / 3', '0.666666666666667'],
  ['-7 % 3', '2'],
  ['-2 ** 3 ** 2', '-512'],
  ['int(7 / 2) . max(1, 5)', '35'],
  ['2 <= 10', '1'],
  ['"2" lt "10"', ''],
  ['"a" == "b" ? "same" : "other"', 'other'],
  ['0 || 4 && 5', '5'],
  ['@eval(1-2)-&eval (3)', '-4'],
])('&eval(%s) is "%s"', async (expression, value) => {
  expect(await logOf(`log &eval(${expression})`)).toEqual([value]);
});

test.each([
  ['9 < 10 && 9 <= 9 && 10 > 9 && 9 >= 9', true],
  ['1.0 == 1 && a b = a b && a != A', true],
  ['word < 1 || word >= 1', false],
  ['$never == "" && $never < 1', true],
  ['elm ~ oak, elm', true],
  ['el ~ oak, elm', false],
  ['5 ~ 1 .. 5 && 0.5 == 0..1 && 7 != 1..5 && 2 1..3 && 50 ~ 40% .. 60%', true],
  ['6 ~ 1 .. 5', false],
  [r`"A #1; (b)" =~ /^a #\d; \(B\)$/i`, true],
  ['a =~ /b|[)/]/', false],
  ['1 == 1 || 1 == 2 && 1 == 2', true],
  ['(1 == 1 || 1 == 2) && 1 == 2', false],
  ['0 || "" || $never', false],
  ['0.0 && text && !(0)', true],
  ['12345678901234567890 == 12345678901234567891', false],
])('(%s) is %s', async (condition, holds) => {
  const log = await logOf(`log a if (${condition})\nif (${condition}) {\nlog b\n}`);
  expect(log).toEqual(holds ? ['a', 'b'] : []);
});

describe('flow', () => {
  const others = 'macro say {\nlog ($.param1,$.param2)\n}\nmacro halt { stop }';
  test.each([
    [r`if (x-42 =~ /(\w)-(\d+)/) log $.match2$.match1`, '42x'],
    ['$p = &nick(a.b); log no if (axb =~ /$p/); log yes if (a.b =~ /^$p$/)', 'yes'],
    ['if (0) {\nlog a\n} elsif (1) {\nlog b\n} else {\nlog c\n}\nlog d', 'b|d'],
    ['if (0)\n{\nlog a\n}\n# why\nelsif (0) {\n}\nelse\n{\nlog c\n}', 'c'],
    ['if (1) { if (0) { log a } else { log b } }', 'b'],
    ['switch (5) {\ncase (< 5) stop\ncase (~ 4..6) {\nlog a\n}\ncase (5) stop\n}\nlog b', 'a|b'],
    ['switch (x) {\ncase (== y) goto out\nelse call say 1\n}\n:out', '(,)'],
    ['$i = 0\n:top\n$i++\nif ($i < 3) goto top\ngoto out\nlog no\n:out\nlog $i', '3'],
    [
      '$i = 0\nwhile ($i < 2) as o\n$j = 0\nwhile ($j < 2) {\nlog $i$j; $j++\n}\n$i++\nend o',
      '00|01|10|11',
    ],
    ['call say 2; call say 0; log back', '(,)|(,)|back'],
    [
      'call say a "b c"; call say -- 3; call say 2 -- z; log <$.param1>',
      '(a,b c)|(3,)|(z,)|(z,)|<>',
    ],
    ['call halt; log no', ''],
    ['if (1) call say 1\nlog back\nif (1) call say\nlog no', '(,)|back|(,)'],
    ['call say if (1)\nlog no', '(,)'],
    ['set repeat 3; set macro_delay 0.001; pause 0.001; log x', 'x|x|x'],
  ])('%j', async (body, log) => expect((await logOf(body, others)).join('|')).toBe(log));
});

test('subs are JavaScript, whatever braces they hold', async () => {
  const subs = [
    'sub sum { return args[0] + args[1] }',
    'sub odd(text) {\n // }\n /* }\n */ const a = `}\n`;\n if (text) {\n return /[}]/.test(text + "}")\n }\n}',
    'sub size(list) { return [list.length, typeof list[0]] } # two members',
  ].join('\n');
  const body = 'log sum(1, 2) &eval(sum("1", 2) * 2)\nlog yes if (odd(x))\n@l = (4)\n@s = size(@l)';
  expect(await logOf(`${body}\nsum(0, 0)\nlog $s[0] $s[1]`, subs)).toEqual([
    '3 24',
    'yes',
    '1 number',
  ]);
});

test('do passes text or JSON, with values as data', async () => {
  const body = r`$n = 5; @l = (1, b)
    do lamp set
    do lamp set level $n
    do lamp set true
    do lamp set {"n": $n, "s": "$.param1 #\n", "l": @l} if (1)
    log $.result.got.l[-1]
    do emit Done $n`;
  expect(await logOf(body, '', { args: ['", "x": "'] })).toEqual(['b']);
  const json = { n: 5, s: '", "x": " #\n', l: [1, 'b'] };
  expect(await plugin.host.run('lamp', 'history')).toEqual([undefined, 'level 5', true, json]);
  expect(plugin.events).toMatchObject([{ name: 'plugpen-event-macro.Done', payload: 5 }]);
});

test.each([
  ['log &eval(1 / 0)', /"main" at line 2: Division by zero/],
  ['call nobody', /no macro "nobody"/],
  ['pause soon', /Expected a number of seconds/],
  ['do lamp explode', /line 2.*explode/],
  ['call main', /call depth is over the limit of 1,000/],
  ['$l[100000] = 1', /100,000 members/],
  ['$t = x\nwhile (1) { $t = $t$t }', /text is over the limit/],
  ['while (1) { log $t }', /log is over the limit/],
  ['while (1) { &push(@big, $t) }', /all variables is over the limit/],
])('%j fails with a reason', (body, reason) => expect(logOf(body)).rejects.toThrow(reason));

test('keeps the macros through a syntax error and a restart', async () => {
  await run('load', '\uFEFFmacro keep {\r\n\tlog $.param1 $t\r\n}\r\n');
  await run('var_set', { name: 't', value: 'kept' });
  await expect(load('macro a {\n  lgo x\n}')).rejects.toThrow('line 2, column 3: expected');
  await plugin.restart();
  expect(await run('run', { macro: 'keep', args: [1] })).toEqual({ log: ['1 kept'] });
});
