import type { Input, Template } from '../program.ts';
import type { Scanner } from './scanner.ts';
import { literalOf, parseQuoted, parseTerm, parseValue, type Stop } from './template.ts';

const CONSTANT = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const ONLY_CONSTANT = new RegExp(`^(?:${CONSTANT.source})$`);

/** What `do` passes on: JSON, or else text. Its shape is fixed here, so no value can change it. */
export function parseInput(s: Scanner, stop: Stop): Input | undefined {
  s.blanks();
  if (s.sees(/[[{]|"(?:[^"\\\n]|\\.)*"[ \t]*(?:$|[;#])/my)) return parseJson(s);
  const value = parseValue(s, stop);
  const literal = literalOf(value) ?? '';
  if (ONLY_CONSTANT.test(literal)) return { kind: 'constant', value: JSON.parse(literal) };
  return value.length > 0 ? { kind: 'value', value } : undefined;
}

function parseJson(s: Scanner): Input {
  s.blanks();
  if (s.take(/\[/y)) return { kind: 'list', items: members(s, ']', () => parseJson(s)) };
  if (s.take(/\{/y)) return { kind: 'object', entries: members(s, '}', () => parseEntry(s)) };
  if (s.char === '"') return { kind: 'value', value: parseString(s) };
  const constant = s.take(CONSTANT);
  if (constant) return { kind: 'constant', value: JSON.parse(constant) };
  return { kind: 'value', value: [parseTerm(s) ?? s.fail('a JSON value or a variable')] };
}

function parseEntry(s: Scanner): [Template, Input] {
  const bare = s.token(/\w+/y);
  const key = bare ? [bare] : parseString(s);
  s.expect(/:/y, '":"');
  return [key, parseJson(s)];
}

function parseString(s: Scanner): Template {
  const escape = (): string | undefined => {
    const sequence = s.take(/\\(?:[bfnrt]|u[\da-fA-F]{4})/y);
    return sequence && String(JSON.parse(`"${sequence}"`));
  };
  return [parseQuoted(s, escape)];
}

function members<T>(s: Scanner, close: string, member: () => T): T[] {
  const found: T[] = [];
  for (s.blanks(); s.char !== close; s.blanks()) {
    if (found.length > 0) s.expect(/,/y, `"," or "${close}"`);
    found.push(s.nested(member));
  }
  s.position++;
  return found;
}
