import { invalid } from '../errors.ts';
import { hasDots } from '../parser/template.ts';
import { type Condition, type Template, type Test, variableOf } from '../program.ts';
import { satisfies } from './arithmetic.ts';
import type { Scope } from './scope.ts';
import { membersOf, textOf, valueOf } from './substitute.ts';
import { exactNumber, isTrue, type Value } from './values.ts';

const RANGE = /^\s*(-?\d+(?:\.\d+)?)%?\s*\.\.\s*(-?\d+(?:\.\d+)?)%?\s*$/;

/** One side of a comparison. */
interface Operand {
  value: Value;
  range?: RegExpExecArray | null;
}

/** `unset` is what a variable that is not set counts as in `<`, `>` and ranges. */
export function holds(condition: Condition, scope: Scope, unset = 0): boolean {
  switch (condition.kind) {
    case 'all':
      return condition.of.every((part) => holds(part, scope, unset));
    case 'any':
      return condition.of.some((part) => holds(part, scope, unset));
    case 'not':
      return !holds(condition.of, scope, unset);
    case 'truthy':
      return isTrue(valueOf(condition.value, scope));
    case 'compare':
      return passes(operandOf(condition.left, scope), condition.test, scope, unset);
  }
}

/**
 * It is a range only if the file wrote one, here or for that variable. Otherwise a payload of
 * "0..9999" would equal any code that a macro checks it against.
 */
export function operandOf(template: Template, scope: Scope): Operand {
  const value = valueOf(template, scope);
  if (!value?.includes('..')) return { value };
  const isWritten =
    hasDots(template) ||
    template.some((part) => typeof part !== 'string' && scope.ranged.has(variableOf(part) ?? ''));
  return isWritten ? rangeOrValue(value) : { value };
}

export function passes(subject: Operand, test: Test, scope: Scope, unset = 0): boolean {
  const left = subject.value;
  switch (test.kind) {
    case 'relation': {
      const right = operandOf(test.right, scope);
      if (test.operator[0] !== '<' && test.operator[0] !== '>')
        return (inRange(subject, right) ?? equal(left, right.value)) !== (test.operator === '!=');
      if (subject.range || right.range)
        throw invalid(`A range cannot be compared with "${test.operator}". Use ==, != or ~.`);
      return satisfies(test.operator, rank(left, unset) - rank(right.value, unset));
    }
    case 'range': {
      const [low, high] = [valueOf(test.low, scope), valueOf(test.high, scope)];
      const within =
        rank(left, unset) >= rank(low, unset) && rank(left, unset) <= rank(high, unset);
      return (within || left === `${low}..${high}`) !== test.negated;
    }
    case 'list': {
      const members = membersOf(test.right, scope);
      const items = members.length === 1 ? (members[0]?.split(',') ?? []) : members;
      return items.some((item) => {
        const member = item?.trim().replace(/^"(.*)"$/, '$1');
        const within = inRange(subject, rangeOrValue(member));
        return within ?? equal(left?.toLowerCase(), member?.toLowerCase());
      });
    }
    case 'pattern': {
      const source = textOf(test.source, scope);
      const within = test.flags === undefined ? inRange(subject, rangeOrValue(source)) : undefined;
      if (within !== undefined) return within;
      const match = compile(source, test.flags).exec(left ?? '');
      if (match) scope.match = match;
      return match !== null;
    }
  }
}

function rangeOrValue(value: Value): Operand {
  return { value, range: RANGE.exec(value ?? '') };
}

/** If one side is a range, such as "1..5", and the other a number: whether that is within it. */
function inRange(left: Operand, right: Operand): boolean | undefined {
  const range = left.range ?? right.range;
  if (!range) return undefined;
  const number = exactNumber((left.range ? right : left).value ?? '');
  if (Number.isNaN(number)) return undefined;
  return number >= Number(range[1]) && number <= Number(range[2]);
}

/** Without `flags`, the pattern came from a value, which may have slashes and flags of its own. */
function compile(source: string, flags: string | undefined): RegExp {
  const slashed = flags === undefined ? /^\/(.*)\/([imsu]*)$/.exec(source) : null;
  return new RegExp(slashed?.[1] ?? source, slashed?.[2] ?? flags);
}

function rank(value: Value, unset: number): number {
  return value === undefined ? unset : exactNumber(value);
}

function equal(left: Value = '', right: Value = ''): boolean {
  if (left === right) return true;
  // Long digit strings are identifiers, which would be equal once rounded.
  const number = exactNumber(left);
  return number === exactNumber(right) && Math.abs(number) <= Number.MAX_SAFE_INTEGER;
}
