import type { Collection, External, NamedVariable, Place, Template, Term } from '../program.ts';
import { parseExpression } from './expression.ts';
import { parseKeyword, type Arguments } from './keywords.ts';
import type { Scanner } from './scanner.ts';

export const NAME = /[A-Za-z]\w*/y;

/** Says whether the text ends here. It is not asked within parentheses that the text opened. */
export type Stop = () => boolean;

/** Text up to `stop` or the end of the line, without the blanks around it. */
export function parseText(s: Scanner, stop: Stop, balanced = true): Template {
  const parts: Template = [];
  let depth = 0;
  let blanks = '';
  s.blanks();
  while (s.char !== '' && s.char !== '\n' && (depth > 0 || !stop())) {
    const more = s.take(/[ \t]+/y);
    if (more === undefined) {
      if (balanced && s.char === '(') depth++;
      else if (s.char === ')' && depth > 0) depth--;
      append(parts, blanks);
      append(parts, parsePiece(s));
    }
    blanks = more ?? '';
  }
  return parts;
}

/** Like `parseText`, but quotes around the whole of it are dropped, and protect what they hold. */
export function parseValue(s: Scanner, stop: Stop, balanced = true): Template {
  s.blanks();
  const start = s.position;
  if (s.take(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/y) !== undefined) {
    const whole = stop() || (s.take(/[ \t]*/y) !== undefined && stop());
    s.position = start;
    if (whole) return [parseQuoted(s)];
  }
  return parseText(s, stop, balanced);
}

/** A value up to the next blank, which must be there. */
export function parseWord(s: Scanner, end: Stop, expected: string): Template {
  const value = parseValue(s, () => s.sees(/[ \t]/y) || end());
  return value.length > 0 ? value : s.fail(expected);
}

/** A regular expression between two of the character that is next, with its escapes as written. */
export function parsePattern(s: Scanner): { source: Template; flags: string } {
  const close = s.char;
  const start = s.position++;
  const source: Template = [];
  let inClass = false;
  while (inClass || s.char !== close) {
    if (s.char === '' || s.char === '\n') s.fail(`a "${close}" to close the pattern`);
    if (s.char === '[' || s.char === ']') inClass = s.char === '[';
    const term = s.sees(/[$&]/y) ? parseEmbedded(s) : undefined;
    append(source, term ?? s.take(/\\[^\n]|[^]/y) ?? '');
  }
  s.position++;
  const flags = s.expect(/[imsu]*(?!\w)/y, 'flags among i, m, s and u');
  try {
    RegExp(literalOf(source) ?? '', flags);
  } catch {
    s.fail('a valid regular expression', start);
  }
  return { source, flags };
}

/** A string in quotes. `escape` may claim an escape sequence of its own. */
export function parseQuoted(s: Scanner, escape?: () => string | undefined): Term {
  const quote = s.expect(/["']/y, 'a quoted text');
  const text: Template = [];
  while (s.char !== quote) {
    if (s.char === '' || s.char === '\n') s.fail(`a closing ${quote}`);
    append(text, escape?.() ?? parsePiece(s));
  }
  s.position++;
  return { kind: 'quoted', text };
}

/** Comma-separated values, from after a `(` to after its `)`. */
export function parseList(s: Scanner): Template[] {
  const items: Template[] = [];
  while (s.token(/\)/y) === undefined) {
    items.push(parseValue(s, () => s.sees(/[,)]/y)));
    if (s.token(/,|(?=\))/y) === undefined) s.fail('"," or ")"');
  }
  return items;
}

/** A variable, keyword or sub call, if one starts here. */
export function parseTerm(s: Scanner): Term | undefined {
  if (!s.sees(/[$@%&]|\w+[ \t]*\(/y)) return undefined;
  return parseVariable(s) ?? parseKeyword(s, keywordArguments);
}

export function parseVariable(s: Scanner): Place | Collection | External | undefined {
  if (s.take(/(?<!\w)@\.param\b/y)) return { kind: 'special', name: 'param', path: [['length']] };
  if (s.take(/\$\.(?=[A-Za-z])/y)) return parseSpecial(s);
  if (s.take(/\$(?=\{[$A-Za-z])/y)) return { kind: 'indirect', name: parseSubscript(s) };
  if (s.take(/\$(?=[A-Za-z])/y)) {
    const name = s.expect(NAME, 'a name');
    // In a pattern, [0-9] after a variable is a character class.
    if (s.sees(/\[(?!\d-\d)[ \t]*[-\d$&@]/y)) return { kind: 'item', name, key: parseSubscript(s) };
    if (s.char === '{') return { kind: 'entry', name, key: parseSubscript(s) };
    return { kind: 'scalar', name };
  }
  // After a letter or digit these are text, as in a mail address.
  const sigil = s.take(/(?<!\w)(?:%|@(?!(?:eval|rand|random|arg|nick|config)[ \t]*\())(?=[a-z])/iy);
  if (sigil) return { kind: sigil === '@' ? 'array' : 'hash', name: s.expect(NAME, 'a name') };
  return undefined;
}

function append(parts: Template, piece: string | Term): void {
  const last = parts.at(-1);
  if (typeof piece === 'string' && typeof last === 'string') parts[parts.length - 1] = last + piece;
  else if (piece !== '') parts.push(piece);
}

/** The text of a template that has nothing to substitute. */
export function literalOf(template: Template): string | undefined {
  return template.every((part) => typeof part === 'string') ? template.join('') : undefined;
}

/** Whether the ".." of a range is written in it, as opposed to arriving in a value. */
export function hasDots(template: Template): boolean {
  return template.some((part) =>
    typeof part === 'string' ? part.includes('..') : part.kind === 'quoted' && hasDots(part.text),
  );
}

export function isQuoted([first]: Template): boolean {
  return typeof first === 'object' && first.kind === 'quoted';
}

const keywordArguments: Arguments = {
  value: parseValue,
  pattern: parsePattern,
  list: parseList,
  variable: parseVariable,
  expression: (s) => parseExpression(s, { term: parseTerm, quoted: parseQuoted }),
};

function parsePiece(s: Scanner): string | Term {
  const escape = s.take(/\\[^\w\n]/y);
  return escape?.slice(1) ?? parseEmbedded(s) ?? s.take(/\w+|[^]/y) ?? '';
}

/** A term within a text, where an underscore may also be the text that follows a name. */
function parseEmbedded(s: Scanner): Term | undefined {
  const underscored = s.sees(/(?:\$\.?|[@%])[A-Za-z][A-Za-z\d]*_/y);
  const term = parseTerm(s);
  if (!term || !underscored) return term;
  const whole = term as NamedVariable;
  const cut = whole.name.indexOf('_');
  const [name, rest] = [whole.name.slice(0, cut), whole.name.slice(cut)];
  const either = (...otherwise: Template): Term => ({ kind: 'underscored', whole, otherwise });
  switch (whole.kind) {
    case 'item':
      return either({ kind: 'scalar', name }, `${rest}[`, ...whole.key, ']');
    case 'entry':
      return either({ kind: 'scalar', name }, `${rest}{`, ...whole.key, '}');
    case 'special': {
      if (whole.path.length > 0) return whole;
      const short = { ...whole, name };
      s.reads.push(short);
      return either(short, rest);
    }
    default:
      return either({ ...whole, name }, rest);
  }
}

function parseSpecial(s: Scanner): External {
  const name = s.expect(NAME, 'a name');
  let term: External;
  if (name === 'shared' && s.char === '{') term = { kind: 'shared', name: parseSubscript(s) };
  else {
    const path: Template[] = [];
    const dotted = name === 'payload' || name === 'result';
    for (;;) {
      const field = dotted ? s.take(/\.\w+/y) : undefined;
      if (field) path.push([field.slice(1)]);
      else if (s.sees(/\{|\[[-\d$&]/y)) path.push(parseSubscript(s));
      else break;
    }
    term = { kind: 'special', name, path };
  }
  s.reads.push(term);
  return term;
}

function parseSubscript(s: Scanner): Template {
  const close = s.take(/[[{]/y) === '[' ? ']' : '}';
  const key = s.nested(() => parseValue(s, () => s.char === close));
  s.blanks();
  if (key.length === 0) s.fail('an index or key');
  if (s.char !== close) s.fail(`"${close}"`);
  s.position++;
  return key;
}
