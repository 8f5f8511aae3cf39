import { invalid } from '../errors.ts';
import type { Condition, Test } from '../program.ts';
import { satisfies } from './arithmetic.ts';
import type { Scope } from './scope.ts';
import { membersOf, textOf, valueOf } from './substitute.ts';
import { exactNumber, isTrue, type Value } from './values.ts';

const RANGE = /^\s*(-?\d+(?:\.\d+)?)%?\s*\.\.\s*(-?\d+(?:\.\d+)?)%?\s*$/;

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
      return passes(valueOf(condition.left, scope), condition.test, scope, unset);
  }
}

export function passes(left: Value, test: Test, scope: Scope, unset = 0): boolean {
  switch (test.kind) {
    case 'relation': {
      const right = valueOf(test.right, scope);
      if (test.operator[0] !== '<' && test.operator[0] !== '>')
        return (inRange(left, right) ?? equal(left, right)) !== (test.operator === '!=');
      if (RANGE.test(left ?? '') || RANGE.test(right ?? ''))
        throw invalid(`A range cannot be compared with "${test.operator}". Use ==, != or ~.`);
      return satisfies(test.operator, rank(left, unset) - rank(right, unset));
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
        return inRange(left, member) ?? equal(left?.toLowerCase(), member?.toLowerCase());
      });
    }
    case 'pattern': {
      const source = textOf(test.source, scope);
      const within = test.flags === undefined ? inRange(left, source) : undefined;
      if (within !== undefined) return within;
      const match = compile(source, test.flags).exec(left ?? '');
      if (match) scope.match = match;
      return match !== null;
    }
  }
}

/** If one side is a range, such as "1..5", and the other a number: whether that is within it. */
function inRange(left: Value = '', right: Value = ''): boolean | undefined {
  const onLeft = RANGE.exec(left);
  const range = onLeft ?? RANGE.exec(right);
  if (!range) return undefined;
  const number = exactNumber(onLeft ? right : left);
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
