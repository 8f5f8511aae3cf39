/** Not a global: the guest uses it for settings and for the inputs of actions. It generates no code. */
import { Validator } from '@cfworker/json-schema';
import { isRecord, type JsonSchema, type SchemaProblem } from '../../api/settings.ts';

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
    ({ errors } = new Validator(schema, '2020-12', false).validate(asJson(value)));
  } catch (error) {
    return [{ path: [], message: `could not be checked: ${(error as Error).message}` }];
  }
  const specific = errors.filter(({ keyword }) => !WRAPPERS.includes(keyword));
  const problems = (specific.length > 0 ? specific : errors).flatMap(
    ({ keyword, instanceLocation, error }) => {
      const path = instanceLocation.split('/').slice(1).map(unescape);
      const key = keyword === 'additionalProperties' ? /"(.*)"/s.exec(error)?.[1] : undefined;
      if (key === undefined) return [{ path, message: error }];
      // A declared property that fails is reported here too.
      const below = `${instanceLocation}/${encodeURI(key)}`;
      if (specific.some((other) => `${other.instanceLocation}/`.startsWith(`${below}/`))) return [];
      return [{ path: [...path, key], message: 'is not a known property.' }];
    },
  );
  return problems.slice(0, MAX_PROBLEMS);
}

/** The validator sees inherited names such as "constructor", fails on `undefined`, and passes NaN. */
function asJson(value: unknown): unknown {
  if (value === undefined || (typeof value === 'number' && !Number.isFinite(value))) return null;
  if (Array.isArray(value)) return Array.from(value, asJson);
  if (!isRecord(value)) return value;
  const fields: Record<string, unknown> = Object.create(null);
  for (const [key, item] of Object.entries(value))
    if (item !== undefined) fields[key] = asJson(item);
  return fields;
}

function unescape(segment: string): string {
  return decodeURI(segment).replaceAll('~1', '/').replaceAll('~0', '~');
}
