import { z } from 'zod';
import { encode } from '../../sdk/codec/encode.ts';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { defaultLimits } from '../../sdk/limits.ts';
import { parseManifest } from '../../sdk/manifest.ts';
import { SDK_TARGETS } from '../../sdk/messages.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import {
  describeProblems,
  type JsonSchema,
  type SchemaProblem,
  type Settings,
  settingsFrom,
} from '../../sdk/schema-defaults.ts';
import { escapeControls } from '../../sdk/text.ts';
import { callPlugin } from '../calls/chain.ts';
import type { Parts } from '../parts.ts';
import { Plugin, type Program } from '../supervisor/plugin.ts';

const SETTINGS_LIMITS = { size: 262_144, depth: 32 };
const changesSchema = z.record(z.string(), z.json().optional());
const problemsSchema = z.array(z.object({ path: z.string(), message: z.string() }));

/** An isolate with no plugin code in it. */
export const EMPTY_PROGRAM: Program = {
  manifest: parseManifest({ name: 'plugpen', version: '0.0.0', plugpen: {} }),
  limits: { ...defaultLimits, cpuMs: 500 },
  isolation: 'shared',
  space: '',
  trial: true,
  readCode: async () => '() => ({ default: {} })',
};

/** The saved settings after `changes`, or `SETTINGS_INVALID`. */
export async function changedSettings(
  parts: Parts,
  schema: JsonSchema | undefined,
  now: { supplied: Settings; saved: Settings },
  changes: unknown,
): Promise<Settings> {
  const bounded = (value: unknown): unknown => {
    try {
      return encode(value, SETTINGS_LIMITS);
    } catch (error) {
      throw invalid(messageOf(error));
    }
  };
  bounded(changes);
  const given = parseOrThrow(changesSchema, changes, 'SETTINGS_INVALID', 'The change of settings');
  // What an earlier version of the plugin had, and this one has not, goes with the first change.
  const known = Object.keys(Object(schema?.properties));
  const isOpen =
    schema !== undefined &&
    (schema.additionalProperties !== undefined ||
      schema.patternProperties !== undefined ||
      known.length === 0);
  const unknown = isOpen
    ? []
    : Object.keys(given).filter((key) => given[key] !== undefined && !known.includes(key));
  if (unknown.length > 0)
    throw invalid(`${unknown[0]} is not one of them (${known.join(', ') || 'there are none'}).`);
  const kept = Object.entries(now.saved).filter(
    ([key]) => known.includes(key) || (isOpen && schema.additionalProperties !== false),
  );
  const saved = Object.fromEntries(
    [...new Map([...kept, ...Object.entries(given)])].filter(([, value]) => value !== undefined),
  );
  bounded(saved);

  const problems = schema
    ? await problemsOf(parts, schema, settingsFrom(schema, now.supplied, saved))
    : [];
  if (problems.length > 0) throw invalid(describeProblems(problems));
  return saved;
}

/** A plugin's schema may hold any pattern or cycle, so it is applied in an isolate, under limits. */
async function problemsOf(
  { supervisor }: Parts,
  schema: JsonSchema,
  value: unknown,
): Promise<SchemaProblem[]> {
  const checker = new Plugin(EMPTY_PROGRAM);
  try {
    return problemsSchema.parse(
      await callPlugin(supervisor, checker, { target: SDK_TARGETS.check, mode: 'answer' }, [
        schema,
        value,
      ]),
    );
  } catch (error) {
    if (!(error instanceof PlugpenError) || error.plugin === undefined) throw error;
    return [
      {
        path: '',
        message: `the plugin's schema could not check them within limits (${error.code}).`,
      },
    ];
  } finally {
    await supervisor.remove(checker);
  }
}

function invalid(why: string): PlugpenError {
  return new PlugpenError(
    'SETTINGS_INVALID',
    escapeControls(`The settings are not valid: ${why.slice(0, 2000)}`),
  );
}
