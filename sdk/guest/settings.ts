import { PlugpenError } from '../errors.ts';
import type { GuestSetup } from '../messages.ts';
import type { problemsOf as Check } from '../platform/web/json-schema.ts';
import {
  describeProblems,
  type JsonSchema,
  type SchemaProblem,
  type Settings,
  settingsFrom,
  withDefaults,
} from '../schema-defaults.ts';
import { log } from './console.ts';
import { loadUnit } from './modules.ts';

export function problemsOf(schema: JsonSchema, value: unknown): SchemaProblem[] {
  return (loadUnit('web/json-schema').problemsOf as typeof Check)(schema, value);
}

/**
 * The settings that a plugin sees. A saved value that its schema no longer accepts gives way to the
 * default, and stays saved in case of a rollback. A wrong one from the application is an error.
 */
export function settle({ schema, supplied, saved, strict }: GuestSetup['settings']): Settings {
  const settings = settingsFrom(schema, supplied, saved);
  if (!schema || Object.keys({ ...supplied, ...saved }).length === 0) return settings;
  const problems = problemsOf(schema, settings);
  if (problems.length === 0) return settings;

  const isWrong = (key: string): boolean =>
    problems.some(({ path }) => `${path}.`.startsWith(`${key}.`));
  const usable = settingsFrom(
    schema,
    supplied,
    Object.fromEntries(Object.entries(saved).filter(([key]) => !isWrong(key))),
  );
  const remaining = problemsOf(schema, usable);
  if (remaining.length > 0 && strict) {
    throw new PlugpenError(
      'SETTINGS_INVALID',
      `Its settings are not valid: ${describeProblems(remaining)}`,
    );
  }
  log.warn(`Saved settings no longer fit, so defaults are used: ${describeProblems(problems)}`);
  return usable;
}

/** An action's input with its defaults. */
export function checkedInput(schema: JsonSchema, given: unknown): unknown {
  const input = withDefaults(schema, given === undefined && schema.type === 'object' ? {} : given);
  const problems = problemsOf(schema, input ?? null);
  if (problems.length === 0) return input;
  throw new PlugpenError(
    'ARGUMENT_INVALID',
    `The input is not valid: ${describeProblems(problems)}`,
  );
}
