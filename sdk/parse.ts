import { z } from 'zod';
import { type ErrorCode, PlugpenError } from './errors.ts';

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
  const problems = result.error.issues.slice(0, MAX_PROBLEMS_SHOWN).map(describeIssue);
  throw new PlugpenError(code, `${subject} is not valid: ${problems.join('; ')}`);
}

/** Checks the length first: zod's own `max` comes after it has listed every wrong item. */
export function boundedArray<Item>(item: z.ZodType<Item>, max: number): z.ZodType<Item[]> {
  return z.array(z.unknown()).max(max).pipe(z.array(item));
}

function describeIssue(issue: z.core.$ZodIssue): string {
  const path = z.core.toDotPath(issue.path).slice(0, 300);
  const cause = issue.code === 'invalid_key' ? issue.issues[0] : issue;
  const message = (cause ?? issue).message.slice(0, 300);
  return path ? `${path}: ${message}` : message;
}
