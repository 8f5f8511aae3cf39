import { literalOf } from '../parser/template.ts';
import type { Clause, Test, WordCondition } from '../program.ts';
import type { ConditionWord } from '../vocabulary.ts';
import { passes } from './conditions.ts';
import type { Scope } from './scope.ts';
import { dataOf, textOf } from './substitute.ts';
import { isTrue, looseFieldOf, toValue } from './values.ts';

interface Outcome {
  passed: boolean;
  value: unknown;
  whole: unknown;
}

/** Whether a condition of the vocabulary holds. What it found is kept for `$.<word>Last`. */
export function wordHolds({ word, meaning, clauses }: WordCondition, scope: Scope): boolean {
  const fits = (clause: Clause): boolean => {
    const found = judge(clause, meaning, scope);
    if (found) scope.last.set(word, found);
    return found !== undefined && found.passed !== (meaning.not ?? false);
  };
  // `NotInMap a, b` rules out both, whereas clauses with arguments are each about a value of their own.
  const ofOneValue = clauses.every(({ args }) => args.length === 0);
  return meaning.not && ofOneValue ? clauses.every(fits) : clauses.some(fits);
}

/** Gives `undefined` if the value is missing. Of a list, any member may pass. */
function judge(
  { subject, args, tests }: Clause,
  meaning: ConditionWord,
  scope: Scope,
): Outcome | undefined {
  const keys = subject.kind === 'ask' ? [] : args.map((arg) => textOf(arg, scope));
  const data = keys.reduce(looseFieldOf, dataOf([subject], scope));
  if ('event' in meaning && keys.length === 0 && tests.every(({ test }) => !test))
    return { passed: true, value: partsOf(data)[0], whole: data };

  const members: unknown[] = Array.isArray(data) ? data : [data];
  let outcome: Outcome | undefined =
    members.length > 0 ? undefined : { passed: false, value: undefined, whole: data };
  for (const whole of members) {
    const parts = partsOf(whole);
    if (parts.includes(undefined)) continue;
    const passed = tests.every(({ test }, index) => meets(parts[index], test, scope));
    outcome = { passed, value: parts[0], whole };
    if (passed) break;
  }
  return outcome;

  function partsOf(whole: unknown): unknown[] {
    return tests.map(({ path }) => path.reduce(looseFieldOf, whole) ?? meaning.default);
  }
}

function meets(data: unknown, test: Test | undefined, scope: Scope): boolean {
  if (Array.isArray(data)) return data.some((member) => meets(member, test, scope));
  if (!test) return isTrue(toValue(data));
  const spelled = 'right' in test && /^(?:true|false)$/.test(literalOf(test.right) ?? '');
  return passes({ value: spelled ? String(data) : toValue(data) }, test, scope, NaN);
}
