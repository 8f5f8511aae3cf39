import type { Clause, External, Phrase, Test, WordCondition } from '../program.ts';
import type { ConditionWord } from '../vocabulary.ts';
import { OPERATOR } from './condition.ts';
import { parseArgument } from './phrase.ts';
import type { Scanner } from './scanner.ts';
import { isQuoted, literalOf, parsePattern, parseValue } from './template.ts';

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+) ?%?$/;
const PARSERS = { value: parseValue, pattern: parsePattern };

/** Whether an operator comes before the next comma, outside quotes, patterns and brackets. */
const OPERATOR_AHEAD =
  /(?:"[^"\n]*"|\/(?:[^/\\\n]|\\.)*\/|\([^()\n]*\)|[^"/(,;#\n<>=~!]|!(?!=))*(?:[<>=~]|!=)/y;

/** What follows a condition of the vocabulary, as in `InInventory "Apple" > 5, "Pear" > 2`. */
export function parseWordCondition(
  s: Scanner,
  word: string,
  meaning: ConditionWord,
): WordCondition {
  const clauses = [parseClause(s, word, meaning)];
  while (s.token(/,/y)) {
    s.blanks();
    if (s.atEnd()) s.fail('a value');
    clauses.push(parseClause(s, word, meaning));
  }
  return { kind: 'word', word, meaning, clauses };
}

function parseClause(s: Scanner, word: string, meaning: ConditionWord): Clause {
  const fields = [meaning.field ?? ''].flat();
  const args = parseArguments(s, meaning.arguments ?? (fields.length > 1 ? 0 : undefined));
  const tests = fields.map((field, index) => {
    s.blanks();
    const test =
      fields.length === 1 && endsClause(s) ? undefined : parseTest(s, index === fields.length - 1);
    return { path: field === '' ? [] : field.split('.'), test };
  });
  const subject = subjectOf(word, meaning, args);
  if (subject.kind !== 'special') s.reads.push(subject);
  return { subject, args: args.map((arg) => arg.word), tests };
}

function subjectOf(word: string, meaning: ConditionWord, phrase: Phrase): External {
  if ('variable' in meaning) return { kind: 'shared', name: [meaning.variable] };
  if (!('event' in meaning)) return { kind: 'ask', word, provider: meaning, phrase };
  const byName = meaning.event === '*' && meaning.field === undefined;
  return { kind: 'special', name: byName ? 'event' : 'payload', path: [] };
}

function parseArguments(s: Scanner, count: number | undefined): Phrase {
  const phrase: Phrase = [];
  if (count === undefined && !s.sees(OPERATOR_AHEAD)) return phrase;
  for (s.blanks(); phrase.length !== count; s.blanks()) {
    if (endsClause(s) || s.sees(OPERATOR))
      return count === undefined ? phrase : s.fail(`${count} argument(s) before the test`);
    phrase.push({ gap: ' ', word: parseArgument(s, PARSERS, () => s.atEnd() || s.sees(OPERATOR)) });
  }
  return phrase;
}

/** The last test of a clause may hold blanks. */
function parseTest(s: Scanner, last: boolean): Test {
  const operator = s.token(OPERATOR);
  s.blanks();
  if (s.char === '/' && (operator ?? '=~') === '=~') return { kind: 'pattern', ...parsePattern(s) };
  const start = s.position;
  const right = parseValue(s, () => endsClause(s) || s.sees(last ? OPERATOR : /[ \t]/y));
  if (right.length === 0) s.fail('a value');
  if (/[<>]/.test(operator ?? '') && !NUMBER.test(literalOf(right) ?? '0'))
    s.fail('a number', start);
  if (operator === '=~') return { kind: 'pattern', source: right, flags: undefined };
  if (operator === '~' || (!operator && !isQuoted(right))) return { kind: 'list', right };
  return { kind: 'relation', operator: operator ?? '==', right };
}

function endsClause(s: Scanner): boolean {
  return s.char === ',' || s.atEnd();
}
