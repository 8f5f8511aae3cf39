import { limits } from '../limits.ts';
import { isKeyOf, runOptions } from '../parameters.ts';
import { type Collection, type Command, type Template, variableOf } from '../program.ts';
import { unknownWord } from '../spelling.ts';
import { parseDo } from './do.ts';
import { asMember, isCollection } from './keywords.ts';
import type { Scanner } from './scanner.ts';
import {
  hasDots,
  isQuoted,
  literalOf,
  parseList,
  parseTerm,
  parseText,
  parseValue,
  parseWord,
  type Stop,
} from './template.ts';

/** A macro's name where it is called. */
export const MACRO_NAME = /[^\s{}();]+/y;

const COMMANDS = 'log warning error pause lock release do call set stop'.split(' ');
const COMMAND = new RegExp(`(?:${COMMANDS.join('|')})(?![^\\s;])`, 'y');
const FLOW = ['if', 'while', 'switch', 'goto', 'else', 'elsif', 'case'];

/** One command, up to the end of its sub-line or a postfix `if`. */
export function parseCommand(s: Scanner): Command {
  const end: Stop = () => s.atEnd() || seesPostfixIf(s);
  const word = (expected: string): Template => parseWord(s, end, expected);
  const op = s.take(COMMAND);
  switch (op) {
    case 'log':
    case 'warning':
    case 'error':
    case 'pause':
      return { op, text: parseText(s, end, false) };
    case 'lock':
    case 'release': {
      const text = parseValue(s, end);
      return text.length > 0 ? { op, text } : s.fail('the name of an automacro, or "all"');
    }
    case 'do':
      return parseDo(s, end);
    case 'call': {
      const expected = 'the name of a macro';
      const macro = s.sees(/[ \t]*[^\s;$]*\$/y) ? word(expected) : [s.expect(MACRO_NAME, expected)];
      const words: Template[] = [];
      for (s.blanks(); !end(); s.blanks()) words.push(word('an argument'));
      return { op, macro, conditional: false, ...callArguments(words) };
    }
    case 'set':
      return parseSet(s, word);
    case 'stop':
      return { op };
    default:
      return parseAssignment(s, end);
  }
}

/** Whether ` if (…)` starts here and ends the command. Otherwise it is part of a text. */
function seesPostfixIf(s: Scanner): boolean {
  const start = s.position;
  if (!s.take(/(?<=[ \t])if[ \t]*(?=\()/y)) return false;
  let depth = 0;
  // Parentheses in quotes and patterns do not count.
  const piece = /"(?:[^"\\\n]|\\.)*"|=~[ \t]*\/(?:[^/\\\n]|\\.)*\/|\\.|[^"\\=()\n]+|[^\n]/y;
  do {
    const text = s.take(piece);
    if (text === undefined) s.fail('")" to close the condition');
    if (text === '(' || text === ')') depth += text === '(' ? 1 : -1;
    if (depth > limits.nesting) s.fail(`nesting within the limit of ${limits.nesting} levels`);
  } while (depth > 0);
  s.blanks();
  const ends = s.atEnd();
  s.position = start;
  return ends;
}

/** One word alone may turn out to be a count. `--` settles which words are arguments. */
function callArguments(words: Template[]): { count?: Template; args?: Template[] } {
  const [first, second] = words;
  if (!first) return {};
  if (literalOf(first) === '--') return { args: words.slice(1) };
  if (second && literalOf(second) === '--') return { count: first, args: words.slice(2) };
  return second || isQuoted(first) ? { args: words } : { count: first };
}

function parseSet(s: Scanner, word: (expected: string) => Template): Command {
  s.blanks();
  const start = s.position;
  const option = s.take(/\w+/y) ?? '';
  if (!isKeyOf(runOptions, option)) s.fail(`one of ${Object.keys(runOptions).join(', ')}`, start);
  const { expected, read } = runOptions[option];
  s.blanks();
  const valueStart = s.position;
  const value = word(expected);
  const literal = literalOf(value);
  if (literal !== undefined && read(literal) === undefined) s.fail(expected, valueStart);
  return { op: 'set', option, value };
}

function parseAssignment(s: Scanner, end: Stop): Command {
  const start = s.position;
  const place = parseTerm(s) ?? failAtCommand(s);
  const variable = variableOf(place);
  const given = (values: Template[]): void => {
    if (variable && values.some(hasDots)) s.ranged.add(variable);
  };
  if (variable) s.assigned.add(variable);
  if (isCollection(place)) {
    const items = parseFill(s, place);
    given(items);
    return { op: 'fill', target: place, items };
  }
  switch (place.kind) {
    case 'special':
    case 'shared':
      return s.fail('a variable that is not read-only', start);
    case 'scalar':
    case 'indirect':
    case 'item':
    case 'entry': {
      const operator = s.expect(
        /\+\+|--|=/y,
        '"=", "++" or "--" after a name of letters, digits and "_"',
      );
      if (operator !== '=') return { op: 'add', place, amount: operator === '++' ? 1 : -1 };
      const value = parseText(s, end, false);
      given([value]);
      const unset = /^un(?:def|set)$/i.test(literalOf(value) ?? '');
      return { op: 'assign', place, value: unset ? undefined : value };
    }
    default:
      return { op: 'evaluate', text: [place] };
  }
}

function failAtCommand(s: Scanner): never {
  const start = s.position;
  const word = s.take(/\w+/y);
  const { words = [] } = s.vocabulary.commands ?? {};
  const known = [...COMMANDS, ...FLOW, ...s.subs, ...words];
  let advice = word && !known.includes(word) ? unknownWord(word, known) : '';
  if (word && words.includes(word)) advice = `Write "do ${word}".`;
  return s.fail('a command, such as log, do, call, if or an assignment', start, advice);
}

function parseFill(s: Scanner, target: Collection): Template[] {
  s.expect(/=/y, '"="');
  if (s.token(/un(?:def|set)\b/y)) return [];
  if (!s.token(/\(/y)) {
    s.blanks();
    return [[parseTerm(s) ?? s.fail('"(" and the members')]];
  }
  if (target.kind === 'array') return parseList(s).map(asMember);
  const items: Template[] = [];
  while (!s.token(/\)/y)) {
    const key = parseValue(s, () => s.sees(/=>|[,)]/y));
    if (key.length === 0) s.fail('a key');
    s.expect(/=>/y, '"=>"');
    items.push(key, asMember(parseValue(s, () => s.sees(/[,)]/y))));
    s.expect(/,|(?=\))/y, '"," or ")"');
  }
  return items;
}
