import {
  describeProblems,
  fitting,
  type JsonSchema,
  type SchemaProblem,
  type Settings,
  settingsFrom,
  withDefaults,
} from '../api/settings.ts';
import { PlugpenError } from '../errors.ts';
import type { problemsOf as Check } from '../platform/web/json-schema.ts';
import type { GuestSetup } from '../wire/messages.ts';
import { loadUnit } from './modules.ts';

export function problemsOf(schema: JsonSchema, value: unknown): SchemaProblem[] {
  return (loadUnit('web/json-schema').problemsOf as typeof Check)(schema, value);
}

/**
 * The settings that a plugin sees. Unless `strict`, a saved value that the schema no longer accepts
 * gives way to the default.
 */
export function settle({ schema, supplied, saved, strict }: GuestSetup['settings']): Settings {
  const settings = settingsFrom(schema, supplied, fitting(schema, saved));
  if (!schema || Object.keys({ ...supplied, ...saved }).length === 0) return settings;
  const problems = problemsOf(schema, settings);
  if (problems.length === 0) return settings;
  if (!strict) return settingsFrom(schema, supplied, fitting(schema, saved, problems));
  const message = `Its settings are not valid: ${describeProblems(problems)}`;
  throw new PlugpenError('SETTINGS_INVALID', message);
}

/** An action's input with its defaults. */
export function checkedInput(schema: JsonSchema, given: unknown): unknown {
  const input = withDefaults(schema, given === undefined && schema.type === 'object' ? {} : given);
  const problems = problemsOf(schema, input);
  if (problems.length === 0) return input;
  const message = `The input is not valid: ${describeProblems(problems)}`;
  throw new PlugpenError('ARGUMENT_INVALID', message);
}
