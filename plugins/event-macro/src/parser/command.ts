import { limits } from '../limits.ts';
import { isKeyOf, runOptions } from '../parameters.ts';
import type { Collection, Command, Template } from '../program.ts';
import { parseInput } from './input.ts';
import { isCollection } from './keywords.ts';
import type { Scanner } from './scanner.ts';
import { literalOf, parseList, parseTerm, parseText, parseValue, type Stop } from './template.ts';

/** The name of a macro or an automacro. */
export const BLOCK_NAME = /[^\s{}();]+/y;

/** One command, up to the end of its sub-line or a postfix `if`. */
export function parseCommand(s: Scanner): Command {
  const end: Stop = () => s.atEnd() || seesPostfixIf(s);
  const word = (expected: string): Template => {
    const value = parseValue(s, () => s.sees(/[ \t]/y) || end());
    return value.length > 0 ? value : s.fail(expected);
  };
  const op = s.take(/(?:log|pause|lock|release|do|call|set|stop)(?![^\s;])/y);
  switch (op) {
    case 'log':
    case 'pause':
      return { op, text: parseText(s, end, false) };
    case 'lock':
    case 'release':
      return { op, text: word('the name of an automacro, or "all"') };
    case 'do': {
      const target = word('a plugin, "service" or "emit"');
      const name = word('the name of an action, a service or an event');
      return { op, target, name, input: parseInput(s, end) };
    }
    case 'call': {
      const macro = s.expect(BLOCK_NAME, 'the name of a macro');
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
  const quoted = typeof first[0] === 'object' && first[0].kind === 'quoted';
  return second || quoted ? { args: words } : { count: first };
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
  const place = parseTerm(s) ?? s.fail('a command, such as log, do, call, if or an assignment');
  if (isCollection(place)) return parseFill(s, place);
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
        '"=", "++" or "--" after a name of letters and digits',
      );
      if (operator !== '=') return { op: 'add', place, amount: operator === '++' ? 1 : -1 };
      const value = parseText(s, end, false);
      const unset = /^un(?:def|set)$/.test(literalOf(value) ?? '');
      return { op: 'assign', place, value: unset ? undefined : value };
    }
    default:
      return { op: 'evaluate', text: [place] };
  }
}

function parseFill(s: Scanner, target: Collection): Command {
  s.expect(/=/y, '"="');
  if (s.token(/un(?:def|set)\b/y)) return { op: 'fill', target, items: [] };
  if (!s.token(/\(/y)) {
    s.blanks();
    return { op: 'fill', target, items: [[parseTerm(s) ?? s.fail('"(" and the members')]] };
  }
  if (target.kind === 'array') return { op: 'fill', target, items: parseList(s) };
  const items: Template[] = [];
  while (!s.token(/\)/y)) {
    const key = parseValue(s, () => s.sees(/=>|[,)]/y));
    if (key.length === 0) s.fail('a key');
    s.expect(/=>/y, '"=>"');
    items.push(
      key,
      parseValue(s, () => s.sees(/[,)]/y)),
    );
    s.expect(/,|(?=\))/y, '"," or ")"');
  }
  return { op: 'fill', target, items };
}
