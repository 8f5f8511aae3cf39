/** Sorts the values of a submitted form by the plugin whose field each is. */
import { PlugpenError } from '../../../sdk/errors.ts';
import type { FormEntries } from '../../../sdk/wire/messages.ts';
import { FIELD_PREFIX, parseFieldName } from './field-names.ts';
import type { SubmittedForm } from './types.ts';

const MAX_VALUES = 10_000;
const MAX_LENGTH = 1_000_000;

/** The application's own fields are never read, so they may hold files or anything else. */
export function valuesByPlugin(form: SubmittedForm): Map<string, FormEntries> {
  const byPlugin = new Map<string, FormEntries>();
  let count = 0;
  let length = 0;
  for (const [name, given] of entriesOf(form)) {
    if (!name.startsWith(FIELD_PREFIX)) continue;
    const owner = name.length <= MAX_LENGTH ? parseFieldName(name) : undefined;
    if (!owner) continue;
    const entries = byPlugin.get(owner.plugin) ?? [];
    byPlugin.set(owner.plugin, entries);
    for (const value of textsOf(name, given)) {
      length += name.length + value.length;
      if (++count > MAX_VALUES || length > MAX_LENGTH) {
        const message = `The plugins' fields in the form have more than ${MAX_VALUES} values or ${MAX_LENGTH} characters.`;
        throw new PlugpenError('ARGUMENT_INVALID', message, { hint: 'Refuse the request.' });
      }
      entries.push([owner.field, value]);
    }
  }
  return byPlugin;
}

export function entriesOf(form: SubmittedForm): Iterable<readonly [string, unknown]> {
  if (typeof form === 'object' && form !== null) {
    if (Symbol.iterator in form) {
      if (!Array.isArray(form) && !ArrayBuffer.isView(form))
        return form as Iterable<[string, unknown]>;
    } else if (isPlain(form)) return Object.entries(form);
  }
  const message = 'The form must be a URLSearchParams, a FormData or a parsed body.';
  throw new PlugpenError('ARGUMENT_INVALID', message, {
    hint: 'Parse the request first, as with express.urlencoded() or await request.formData().',
  });
}

/** A parser gives a repeated name as a list, and qs gives a long list as an object by index. */
export function textsOf(name: string, given: unknown): string[] {
  const repeated = Array.isArray(given) || isIndexed(given);
  const values: unknown[] = repeated ? Object.values(given as object) : [given];
  return values.flatMap((value) => {
    if (value === undefined || value === null) return [];
    if (['string', 'number', 'boolean'].includes(typeof value)) return [String(value)];
    const message = `The form's field ${JSON.stringify(name.slice(0, 200))} is not text.`;
    throw new PlugpenError('ARGUMENT_INVALID', message, { hint: 'Refuse the request.' });
  });
}

function isIndexed(value: unknown): boolean {
  return isPlain(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
}

/** Not a request, a promise or a file, whose lack of fields would pass for an empty form. */
function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  // By name, since parsers have prototypes of their own and Jest has another `Object`.
  const maker: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return maker === undefined || maker === 'Object';
}
