import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { type ErrorCode, PlugpenError } from '../errors.ts';
import { escapeControls } from './text.ts';

const MAX_PROBLEMS_SHOWN = 5;

/** Parses `input`, or throws `code` with the path of each wrong field. `subject` names the input. */
export function parseOrThrow<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  code: ErrorCode,
  subject: string,
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  // Parsed again, because asking for better messages slows down the parse that succeeds.
  const { issues } = schema.safeParse(input, { error: explainUnknownKeys }).error ?? result.error;
  const problems = issues.slice(0, MAX_PROBLEMS_SHOWN).map(describeIssue);
  throw new PlugpenError(code, `${subject} is not valid: ${problems.join('; ')}`);
}

/** Checks the length first: zod's own `max` comes after it has listed every wrong item. */
export function boundedArray<Item>(
  item: z.ZodType<Item>,
  max: number,
): z.ZodType<Item[], readonly Item[]> {
  return z.array(z.unknown()).max(max).pipe(z.array(item)) as z.ZodType<Item[], Item[]>;
}

export function functionSchema<T>(): z.ZodType<T, T> {
  return z.custom<T>((value) => typeof value === 'function', 'expected a function');
}

/** The name in `known` that `word` is most likely a misspelling of. */
export function closest(word: string, known: string[]): string | undefined {
  const typed = word.slice(0, 100).toLowerCase();
  const [best] = known
    .map((name) => ({ name, away: distance(typed, name.toLowerCase()) }))
    .sort((a, b) => a.away - b.away);
  return best && best.away <= Math.max(1, best.name.length / 3) ? best.name : undefined;
}

function explainUnknownKeys(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'unrecognized_keys' || !(issue.inst instanceof z.ZodObject)) return undefined;
  const known = Object.keys(issue.inst.shape);
  const explain = (key: string): string => {
    const meant = closest(key, known);
    const advice = meant ? `did you mean "${meant}"?` : `expected ${known.join(', ')}`;
    return `unknown key ${JSON.stringify(key.slice(0, 50))} (${advice})`;
  };
  return issue.keys.slice(0, 3).map(explain).join(', ');
}

function describeIssue(issue: z.core.$ZodIssue): string {
  const path = z.core.toDotPath(issue.path).slice(0, 300);
  const cause = issue.code === 'invalid_key' ? issue.issues[0] : issue;
  const message = (cause ?? issue).message.slice(0, 300);
  return escapeControls(path ? `${path}: ${message}` : message);
}
