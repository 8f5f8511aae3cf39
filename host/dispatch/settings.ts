import { z } from 'zod';
import {
  describeProblems,
  fitting,
  isSetting,
  type JsonSchema,
  type SchemaProblem,
  type Settings,
  settingsFrom,
} from '../../sdk/api/settings.ts';
import { encode } from '../../sdk/codec/encode.ts';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { defaultLimits } from '../../sdk/limits.ts';
import { type Manifest, parseManifest } from '../../sdk/manifest/manifest.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { escapeControls } from '../../sdk/parsing/text.ts';
import { SDK_TARGETS } from '../../sdk/wire/messages.ts';
import { type Options, suppliedSettings } from '../ground/options/options.ts';
import { Plugin, type Program } from '../sandbox/plugin.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import { callPlugin } from './chains/chain.ts';

const SETTINGS_LIMITS = { size: 262_144, depth: 32 };
const changesSchema = z.record(z.string(), z.json().optional());
const problemsSchema = z.array(z.object({ path: z.array(z.string()), message: z.string() }));

/** An isolate with no plugin code in it. */
export const EMPTY_PROGRAM: Program = {
  manifest: parseManifest({ name: 'plugpen', version: '0.0.0', plugpen: {} }),
  limits: { ...defaultLimits, cpuMs: 500 },
  isolation: 'shared',
  space: '',
  trial: true,
  readCode: async () => '() => ({ default: {} })',
};

/** What saved settings lie on top of. */
export interface Basis {
  schema: JsonSchema | undefined;
  supplied: Settings;
}

export function basisOf(options: Options, { name, plugpen }: Manifest): Basis {
  return { schema: plugpen.settings, supplied: suppliedSettings(options, name) };
}

/** The saved settings after `changes`, or `SETTINGS_INVALID`. */
export async function changedSettings(
  supervisor: Supervisor,
  { schema, supplied }: Basis,
  before: Settings,
  changes: unknown,
): Promise<Settings> {
  requireBounded(changes);
  const given = parseOrThrow(changesSchema, changes, 'SETTINGS_INVALID', 'The change of settings');
  const saved = Object.fromEntries(
    Object.entries({ ...before, ...given }).filter(([, value]) => value !== undefined),
  );
  requireBounded(saved);
  const unknown = Object.keys(saved).find((key) => !isSetting(schema, key));
  if (unknown !== undefined) {
    const known = Object.keys(Object(schema?.properties)).join(', ');
    throw invalid(`"${unknown}" is not one of them (${known || 'there are none'}).`);
  }
  const problems = await problemsOf(supervisor, schema, settingsFrom(schema, supplied, saved));
  if (problems.length > 0) throw invalid(describeProblems(problems));
  return saved;
}

/** Those of the settings, perhaps saved under another version's schema, that this one accepts. */
export async function usableSettings(
  supervisor: Supervisor,
  { schema, supplied }: Basis,
  saved: Settings,
): Promise<Settings> {
  const known = fitting(schema, saved);
  if (Object.keys(known).length === 0) return known;
  const problems = await problemsOf(supervisor, schema, settingsFrom(schema, supplied, known));
  return fitting(schema, known, problems);
}

function requireBounded(value: unknown): void {
  try {
    encode(value, SETTINGS_LIMITS);
  } catch (error) {
    throw invalid(messageOf(error));
  }
}

/** A plugin's schema may hold any pattern or cycle, so it is applied in an isolate, under limits. */
async function problemsOf(
  supervisor: Supervisor,
  schema: JsonSchema | undefined,
  value: unknown,
): Promise<SchemaProblem[]> {
  if (!schema) return [];
  const checker = new Plugin(EMPTY_PROGRAM);
  const call = { target: SDK_TARGETS.check, mode: 'answer' } as const;
  try {
    return problemsSchema.parse(await callPlugin(supervisor, checker, call, [schema, value]));
  } catch (error) {
    if (!(error instanceof PlugpenError) || error.plugin === undefined) throw error;
    const message = `the plugin's schema could not check them within limits (${error.code}).`;
    return [{ path: [], message }];
  } finally {
    await supervisor.remove(checker);
  }
}

function invalid(why: string): PlugpenError {
  const message = escapeControls(`The settings are not valid: ${why.slice(0, 2000)}`);
  return new PlugpenError('SETTINGS_INVALID', message);
}
