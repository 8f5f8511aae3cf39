import type { Condition, Test } from '../program.ts';
import { satisfies } from './arithmetic.ts';
import type { Scope } from './scope.ts';
import { membersOf, textOf, valueOf } from './substitute.ts';
import { exactNumber, isTrue, type Value } from './values.ts';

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
      if (test.operator[0] === '<' || test.operator[0] === '>')
        return satisfies(test.operator, rank(left, unset) - rank(right, unset));
      return equal(left, right) !== (test.operator === '!=');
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
      return items.some((item) => equal(left, item?.trim().replace(/^"(.*)"$/, '$1')));
    }
    case 'pattern': {
      const match = compile(textOf(test.source, scope), test.flags).exec(left ?? '');
      if (match) scope.match = match;
      return match !== null;
    }
  }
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
