/** What readers do about a shared variable that does not decode. Older stores may hold some. */
import type { Page } from '../api/context.ts';
import { decode } from '../codec/decode.ts';
import type { Encoded } from '../codec/encoded.ts';
import { hasCode, PlugpenError } from '../errors.ts';
import type { AreaAccess } from './access.ts';

/** Decodes one variable, or fails with its key and its writer. */
export async function unpackOrExplain(
  { ask, unpack }: AreaAccess,
  key: string,
  value: Encoded,
): Promise<unknown> {
  const read = attempt(() => unpack(value));
  if ('value' in read) return read.value;
  const { writer } = await ask('explain', { key });
  const who = writer === undefined ? 'the application or a script' : `the plugin "${writer}"`;
  const message = `The variable ${JSON.stringify(key)}, written by ${who}, cannot be read: ${read.error.message}`;
  throw new PlugpenError(read.error.code, message, {
    plugin: writer,
    hint: 'Delete the variable, or set it again.',
    cause: read.error,
  });
}

export function readablePage({ unpack }: AreaAccess, page: Page<Encoded>): Page<unknown> {
  const readable: Page<unknown> = { ...page, entries: [] };
  for (const { key, value } of page.entries) {
    const read = attempt(() => unpack(value));
    if ('value' in read) readable.entries.push({ key, value: read.value });
    else (readable.unreadable ??= []).push(key);
  }
  return readable;
}

/** Takes a value that nobody can read as absent. One that is only too large for this reader fails. */
export async function withoutForged(
  { ask, unpack }: AreaAccess,
  keys: readonly string[],
  values: Encoded[],
): Promise<unknown[]> {
  const current: unknown[] = [];
  for (const [at, key] of keys.entries()) {
    const value = values[at] ?? '';
    const read = attempt(() => unpack(value));
    if ('error' in read) {
      const { limits } = await ask('explain', { key });
      if ('value' in attempt(() => decode(value, limits))) throw read.error;
    }
    current.push('value' in read ? read.value : undefined);
  }
  return current;
}

function attempt(read: () => unknown): { value: unknown } | { error: PlugpenError } {
  try {
    return { value: read() };
  } catch (error) {
    if (hasCode(error, 'VALUE_INVALID', 'VALUE_TOO_LARGE')) return { error };
    throw error;
  }
}
