import type { Collection, External, Place, Template, Term } from '../program.ts';
import { parseExpression } from './expression.ts';
import { parseKeyword, type Arguments } from './keywords.ts';
import type { Scanner } from './scanner.ts';

export const NAME = /[A-Za-z][A-Za-z\d]*/y;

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
export function parseValue(s: Scanner, stop: Stop): Template {
  s.blanks();
  const start = s.position;
  if (s.take(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/y) !== undefined) {
    const whole = stop() || (s.take(/[ \t]*/y) !== undefined && stop());
    s.position = start;
    if (whole) return [parseQuoted(s)];
  }
  return parseText(s, stop);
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

export function append(parts: Template, piece: string | Term): void {
  const last = parts.at(-1);
  if (typeof piece === 'string' && typeof last === 'string') parts[parts.length - 1] = last + piece;
  else if (piece !== '') parts.push(piece);
}

/** The text of a template that has nothing to substitute. */
export function literalOf(template: Template): string | undefined {
  return template.every((part) => typeof part === 'string') ? template.join('') : undefined;
}

const keywordArguments: Arguments = {
  list: parseList,
  variable: parseVariable,
  expression: (s) => parseExpression(s, { term: parseTerm, quoted: parseQuoted }),
};

function parsePiece(s: Scanner): string | Term {
  const escape = s.take(/\\[^\w\n]/y);
  return escape?.slice(1) ?? parseTerm(s) ?? s.take(/\w+|[^]/y) ?? '';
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
