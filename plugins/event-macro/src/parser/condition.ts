import type { Condition, Template, Test } from '../program.ts';
import type { Scanner } from './scanner.ts';
import { parsePattern, parseValue } from './template.ts';

export const OPERATOR = /<=|>=|==|!=|=~|[<>=~]/y;
const CLOSE = /\)|&&|\|\|/y;
const DOTS = /(?<!\.)\.\.(?!\.)/y;
/** A range that follows its subject with no operator between them. */
const BARE_RANGE = /[ \t]+[-\d$][^\s)]{0,99}[ \t]*\.\.(?!\.)/y;

/** A condition in parentheses. */
export function parseGuard(s: Scanner): Condition {
  s.expect(/\(/y, '"(" and a condition');
  const condition = s.nested(() => parseCondition(s));
  s.expect(/\)/y, '")"');
  return condition;
}

export function parseCondition(s: Scanner): Condition {
  return joined(s, 'any', /\|\|/y, () => joined(s, 'all', /&&/y, () => parseSimple(s)));
}

/** An operator and its right side. With no operator, it tests for equality. */
export function parseTest(s: Scanner): Test {
  const operator = s.token(OPERATOR) ?? '==';
  s.blanks();
  if (s.sees(OPERATOR) && !s.sees(/<[^=>]/y)) s.fail('a value');
  if (operator === '=~') {
    if (s.char === '/') return { kind: 'pattern', ...parsePattern(s) };
    return { kind: 'pattern', source: parseOperand(s), flags: undefined };
  }
  const ordering = /[<>]/.test(operator);
  const right = parseOperand(s, ordering ? undefined : () => s.sees(DOTS));
  if (s.token(DOTS))
    return { kind: 'range', negated: operator === '!=', low: right, high: parseOperand(s) };
  return operator === '~' ? { kind: 'list', right } : { kind: 'relation', operator, right };
}

export function parseOperand(s: Scanner, alsoEnds?: () => boolean): Template {
  const value = parseValue(s, () => s.sees(CLOSE) || s.atEnd() || alsoEnds?.() === true);
  return value.length > 0 ? value : s.fail('a value');
}

export function seesTest(s: Scanner): boolean {
  return s.sees(OPERATOR) || s.sees(BARE_RANGE);
}

function joined(s: Scanner, kind: 'all' | 'any', joint: RegExp, part: () => Condition): Condition {
  const first = part();
  const of = [first];
  while (s.token(joint)) of.push(part());
  return of.length > 1 ? { kind, of } : first;
}

function parseSimple(s: Scanner): Condition {
  s.blanks();
  if (s.take(/!(?=[ \t]*[($&@%!"\d]|\w+\()/y))
    return { kind: 'not', of: s.nested(() => parseSimple(s)) };
  if (s.char === '(') return parseGuard(s);
  const left = parseOperand(s, () => seesTest(s));
  if (!seesTest(s)) s.blanks();
  if (!seesTest(s)) return { kind: 'truthy', value: wholeName(left) };
  return { kind: 'compare', left, test: parseTest(s) };
}

/** Read as `$a` and "_b", `($a_b)` would hold whatever is set. */
function wholeName(value: Template): Template {
  const [only] = value;
  const alone = value.length === 1 && typeof only === 'object' && only.kind === 'underscored';
  return alone ? [only.whole] : value;
}
