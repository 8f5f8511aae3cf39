import { z } from 'zod';
import type { Settings } from '../../sdk/api/settings.ts';
import { textOf } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { readable } from './damage.ts';
import { type Place, readEntry, type Write } from './entries.ts';
import { userSettingsOwner } from './owners.ts';
import type { Reader, Sql } from './sql/database.ts';

const KEY = 'settings';

const settingsSchema = z.record(z.string(), z.unknown());

const storedSchema = z.object({
  used: settingsSchema.default({}),
  unused: settingsSchema.default({}),
});

/** `unused` are those that the plugin's version does not accept. They wait for one that does. */
export type StoredSettings = z.output<typeof storedSchema>;

/** Nothing, if the column is damaged. */
export function parseStoredSettings(json: string | null): StoredSettings | undefined {
  return json === '{}' ? { used: {}, unused: {} } : readable(json, storedSchema.parse);
}

/** They lie in the space, so they are kept and purged with the data. */
export async function saveSettings(
  sql: Sql,
  space: string,
  settings: Partial<StoredSettings>,
): Promise<void> {
  await sql.run('UPDATE spaces SET settings = ? WHERE id = ?', JSON.stringify(settings), space);
}

export async function readUserSettings(
  sql: Reader,
  space: string,
  user: string,
): Promise<{ saved: Settings; version: number }> {
  const { value = '{}', version = 0 } =
    (await readEntry(sql, { space, owner: userSettingsOwner(user) }, KEY)) ?? {};
  const saved = readable(textOf(value), settingsSchema.parse);
  if (saved) return { saved, version };
  throw new PlugpenError('STORE_FAILED', "A user's settings for a plugin cannot be read.", {
    hint: 'Erase the user, or restore the store from a backup.',
  });
}

export function userSettingsChange(
  space: string,
  user: string,
  settings: Settings,
  ifVersion: number,
): { place: Place; change: Write['changes'][number] } {
  const value = Object.keys(settings).length > 0 ? JSON.stringify(settings) : undefined;
  return {
    place: { space, owner: userSettingsOwner(user) },
    change: { key: KEY, value, ifVersion },
  };
}
