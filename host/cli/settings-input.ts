import type { JsonSchema, Settings } from '../../sdk/api/settings.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { readInput } from './input.ts';

const HINT = `Give key=value, or a JSON object such as '{"key":1}'.`;

/** The `text` of a `key=value` has no type until the plugin's schema is known. */
export type Change = { key: string; value: unknown } | { key: string; text: string };

export async function readChanges(words: string[], signal: AbortSignal): Promise<Change[]> {
  const changes: Change[][] = [];
  for (const word of words) changes.push(await readWord(word, signal));
  return changes.flat();
}

/** What `configure` takes. Of two values for a key, the later wins. */
export function changesOf(
  given: Change[],
  reset: string[],
  schema: JsonSchema | undefined,
): Settings {
  const both = given.find(({ key }) => reset.includes(key));
  if (both) throw invalid(`"${both.key}" is both set and reset.`, 'Leave out one of the two.');
  return Object.fromEntries([
    ...given.map((change) => [
      change.key,
      'text' in change ? typed(change.text, Object(schema?.properties)[change.key]) : change.value,
    ]),
    ...reset.map((key) => [key, undefined]),
  ]);
}

async function readWord(word: string, signal: AbortSignal): Promise<Change[]> {
  if (/^(?:-$|@|\s*\{)/.test(word)) {
    const settings = await readInput(word, {}, signal, HINT);
    if (typeof settings !== 'object' || settings === null || Array.isArray(settings))
      throw invalid('The input is not a JSON object.', HINT);
    return Object.entries(settings).map(([key, value]) => ({ key, value }));
  }
  const at = word.indexOf('=');
  if (at < 1) throw invalid(`"${word}" is neither key=value nor a JSON object.`, HINT);
  return [{ key: word.slice(0, at), text: word.slice(at + 1) }];
}

/** JSON if it parses, unless the schema wants a string there: `zip=10115` stays text. */
function typed(text: string, property: unknown): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return text;
  }
  const { type, enum: choices } = Object(property) as JsonSchema;
  if (Array.isArray(choices)) return choices.includes(text) ? text : value;
  const types = [type].flat();
  return types.includes('string') && !types.some((one) => one !== 'string' && isOfType(value, one))
    ? text
    : value;
}

function isOfType(value: unknown, type: unknown): boolean {
  if (type === 'integer') return Number.isInteger(value);
  if (value === null) return type === 'null';
  return type === (Array.isArray(value) ? 'array' : typeof value);
}

function invalid(message: string, hint: string): PlugpenError {
  return new PlugpenError('ARGUMENT_INVALID', message, { hint });
}
