/** Not a global: the guest uses it for settings and for the inputs of actions. It generates no code. */
import { Validator } from '@cfworker/json-schema';
import type { JsonSchema, SchemaProblem } from '../../schema-defaults.ts';

const MAX_PROBLEMS = 20;
/** These only say that something inside failed. */
const WRAPPERS = [
  'properties',
  'items',
  'prefixItems',
  'patternProperties',
  'allOf',
  '$ref',
  'if',
  'false',
];

export function problemsOf(schema: JsonSchema, value: unknown): SchemaProblem[] {
  let errors;
  try {
    ({ errors } = new Validator(schema, '2020-12', false).validate(value));
  } catch (error) {
    return [{ path: '', message: `could not be checked: ${(error as Error).message}` }];
  }
  const specific = errors.filter(({ keyword }) => !WRAPPERS.includes(keyword));
  const problems = (specific.length > 0 ? specific : errors).flatMap(
    ({ keyword, instanceLocation, error }) => {
      const path = instanceLocation.split('/').slice(1).map(unescape);
      const key = keyword === 'additionalProperties' ? /"(.*)"/s.exec(error)?.[1] : undefined;
      if (key === undefined) return [{ path: path.join('.'), message: error }];
      // A declared property that fails is reported here too.
      const below = `${instanceLocation}/${encodeURI(key)}`;
      if (specific.some((other) => `${other.instanceLocation}/`.startsWith(`${below}/`))) return [];
      return [{ path: [...path, key].join('.'), message: 'is not a known property.' }];
    },
  );
  return problems.slice(0, MAX_PROBLEMS);
}

function unescape(segment: string): string {
  return decodeURI(segment).replaceAll('~1', '/').replaceAll('~0', '~');
}
