import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFile } from '../src/parser/file.ts';

const macro = (body: string) => `macro m {\n${body}\n}`;
const auto = (body: string) => `automacro a {\n${body}\n}`;

test.each([
  ['log hi', 'line 1, column 1: expected "macro"'],
  ['macro m {\nlog hi', 'line 2, column 7: expected "}" to close the block of line 1'],
  [`${macro('')}\n${macro('')}`, 'line 4, column 7: expected a name that no other macro has'],
  [macro('goto away'), 'line 2, column 6: expected a label'],
  [macro(':a\n:a'), 'line 3, column 2: expected a label that is not used'],
  [macro('if ($a == ) stop'), 'line 2, column 11: expected a value'],
  [macro('if ($a === 1) stop'), 'line 2, column 10: expected a value'],
  [macro('log x if ($a == 1'), 'line 2, column 18: expected ")"'],
  [macro('if (a =~ /(/) stop'), 'line 2, column 10: expected a valid regular expression'],
  [macro('while (1) as a\nend b'), 'line 3, column 1: expected "end a"'],
  [macro('[\nstop'), 'line 4, column 1: expected "]"'],
  [macro('log &eval(globalThis.x)'), 'line 2, column 11: expected a number'],
  [macro('log &npc(1 2)'), 'line 2, column 5: expected a sub or a keyword'],
  [macro('&push($a, 1)'), 'line 2, column 7: expected an array'],
  [macro('$.time = 1'), 'line 2, column 1: expected a variable that is not read-only'],
  [macro('set exclusive 2'), 'line 2, column 15: expected 0 or 1'],
  [macro('do a b {"k" 1}'), 'line 2, column 13: expected ":"'],
  ['sub f {\nreturn (\n}', 'line 1, column 8: expected JavaScript'],
  [auto('$a > 1'), 'line 3, column 1: expected a "call"'],
  [auto('call { }'), 'line 3, column 1: expected a condition'],
  [auto('event A\ncall gone'), 'line 3, column 6: expected the name of a macro'],
  [auto('event A\nevent B'), 'line 3, column 1: expected at most one event'],
  [auto('delay 1\ndelay 2'), 'line 3, column 1: expected only one "delay"'],
  [auto('priorty 1'), 'line 2, column 1: expected a condition'],
])('%j fails at %s', (source, message) => expect(() => parseFile(source)).toThrow(message));

test.each([
  ['a file', ' '.repeat(300_001)],
  ['a line', macro(`log ${'x'.repeat(50_000)}`)],
  ['blocks', macro('if (1) {\n'.repeat(5000))],
  ['conditions', macro(`if ${'('.repeat(5000)}`)],
  ['guards', macro('if (1) { '.repeat(5000))],
  ['keywords', macro(`log ${'&eval('.repeat(5000)}`)],
  ['indexes', macro(`log ${'$a['.repeat(5000)}`)],
  ['postfix guards', macro(`log${' if ('.repeat(5000)}`)],
  ['operators', macro(`log &eval(${'1+'.repeat(5000)}1)`)],
  ['a sub', `sub f {\n\`${'}\n'.repeat(100_000)}`],
])('refuses %s past the limit', (_, source) => expect(() => parseFile(source)).toThrow('limit'));

const SAMPLE = String.raw`automacro a {
  event A.*
  $.payload.n ~ 1 .. 3
  call {
    @l = ( a , "b" ) ; %h = ( k => $l[ -1 ] )
    while ( $i < &eval( 2 * ( 1 + f( 1 ) ) ) ) as w
      [
        do p a { "k" : [ $i , "\n" ] } if ( $h{ k } =~ /[/]#/i || ! $i )
      ]
    end w
    switch ( &pop( @l ) ) {
      case ( > 1 ) goto out
      else call m 2 -- x
    }
    :out
  }
}
sub f { return "}" }`;

const vocabulary = {
  conditions: { Has: { variable: 'v' }, Said: { event: 'E', field: ['a', 'b'] } },
  keywords: { npc: { service: 's' } },
  commands: { service: 's' },
};
const WORDS = `automacro b {
  Has "a b" > 5 , c_d 1 .. 2
  Said /x/i < 3
  call m 1 $a_b[ 0 ]
}
macro m {
  do move &npc ( 1 , /a b/ ) [3] :( if ( 1 .. 2 == $x_y )
  do p a { "k" : &split( ',' , a ) }
}`;

test.each([
  ['a file', SAMPLE, {}],
  ['a file with a vocabulary', WORDS, vocabulary],
])('any edit of %s parses, or fails with a line and a column', async (_, sample, words) => {
  const tokens = sample.split(/(\s+)/);
  const piece = fc.oneof(fc.constantFrom('', '\n', ...tokens), fc.string({ maxLength: 4 }));
  const edits = fc.array(fc.tuple(fc.nat(tokens.length), piece), { minLength: 1, maxLength: 6 });
  expect(parseFile(sample, words).automacros).toHaveLength(1);
  let refused = 0;
  const property = fc.property(edits, (changes) => {
    const edited = [...tokens];
    for (const [at, text] of changes) edited[at] = text;
    try {
      parseFile(edited.join(''), words);
    } catch (error) {
      refused++;
      expect(String(error)).toMatch(/Syntax error at line \d+, column \d+: expected /);
    }
  });
  await fc.assert(property, { seed: 10, numRuns: 10_000 });
  expect(refused).toBeGreaterThan(1000);
  expect(refused).toBeLessThan(10_000);
});
