import type { Schema, SchemaIssue } from '../../sdk/api/hooks.ts';
import { escapeControls } from '../../sdk/parsing/text.ts';

const MAX_ISSUES_SHOWN = 3;

/** Runs one of the application's schemas on a plugin's value. A schema that throws has refused it. */
export async function validate(
  schema: Schema,
  value: unknown,
): Promise<{ value: unknown } | { problem: string }> {
  let issues: readonly SchemaIssue[];
  try {
    const result = await schema['~standard'].validate(value);
    if (!result.issues) return { value: result.value };
    issues = result.issues;
  } catch {
    issues = [{ message: 'the schema could not check it' }];
  }
  return { problem: escapeControls(issues.slice(0, MAX_ISSUES_SHOWN).map(describe).join('; ')) };
}

function describe({ path = [], message }: SchemaIssue): string {
  const where = path.map((part) => String(typeof part === 'object' ? part.key : part)).join('.');
  return (where ? `${where}: ${message}` : message).slice(0, 300);
}
