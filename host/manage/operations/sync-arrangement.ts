/** What a sync changes besides code: as its plans show that, and as it is done. */
import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../../../sdk/api/settings.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { escapeControls } from '../../../sdk/parsing/text.ts';
import { type PluginRecord, readRecords, updatePlugin } from '../../store/plugins.ts';
import { saveSettings } from '../../store/settings.ts';
import type { Sql } from '../../store/sql/database.ts';
import type { Operation } from '../access/operation.ts';
import type { Adjustment } from '../change/types.ts';
import type { PluginSetEntry as Entry } from './plugin-set.ts';

const MAX_VALUE_SHOWN = 100;

/** By plugin. `records` are as the store has them, in install order. */
export function adjustmentsFor(
  plugins: Entry[],
  records: PluginRecord[],
): Map<string, Adjustment[]> {
  const now = new Map(records.map((record) => [record.name, record]));
  const wanted = plugins.map(({ name }) => name);
  // A new plugin would come last, so only another place is worth telling.
  const unarranged = [...new Set([...now.keys(), ...wanted])].filter((name) =>
    wanted.includes(name),
  );
  return new Map(
    plugins.map((entry, index) => {
      const record = now.get(entry.name);
      const moves = unarranged[index] !== entry.name;
      const descriptions = {
        state: stateChange(entry, record),
        order: moves ? `place ${index + 1} of ${wanted.length}` : '',
        settings: entry.settings ? settingsChange(entry.settings, record?.settings ?? {}) : '',
      };
      const all = (['state', 'order', 'settings'] as const).map((of) => ({
        of,
        description: descriptions[of],
      }));
      return [entry.name, all.filter(({ description }) => description !== '')];
    }),
  );
}

function stateChange({ enabled }: Entry, record: PluginRecord | undefined): string {
  if (enabled === (record?.state !== 'disabled')) return '';
  return `${enabled ? 'enabled' : 'disabled'}${record ? ` (now ${record.state})` : ''}`;
}

/** Only the new values, which the set holds anyway. */
function settingsChange(wanted: Settings, saved: Settings): string {
  const changes = Object.keys({ ...saved, ...wanted })
    .filter((key) => !isDeepStrictEqual(own(wanted, key), own(saved, key)))
    .map((key) => {
      const json = JSON.stringify(own(wanted, key)) ?? 'its default';
      return `${key} to ${json.slice(0, MAX_VALUE_SHOWN)}${json.length > MAX_VALUE_SHOWN ? '...' : ''}`;
    });
  return escapeControls(changes.join(', '));
}

/** Gives the plugins the order, the settings and the states of the set. A quarantine is not lifted. */
export async function arrange(operation: Operation, sql: Sql, plugins: Entry[]): Promise<void> {
  const all = new Map((await readRecords(sql)).map((record) => [record.name, record]));
  const records = plugins.map(({ name }) => all.get(name));
  const positions = records.map((record) => record?.position ?? 0).sort((a, b) => a - b);
  for (const [index, { name, enabled, automatic, settings }] of plugins.entries()) {
    const record = records[index];
    const position = positions[index] ?? 0;
    if (!record) continue;
    if (record.position !== position || record.automatic !== automatic)
      await updatePlugin(sql, name, { position, automatic });
    if (settings && !isDeepStrictEqual(settings, record.settings)) {
      await saveSettings(sql, record.space, { used: settings });
      await updatePlugin(sql, name, {});
      await operation.audit(sql, name, 'settings');
    }
    if (enabled === (record.state !== 'disabled')) continue;
    const state = enabled ? 'enabled' : 'disabled';
    await updatePlugin(sql, name, { state, reason: null, stateUntilRestart: null });
    await operation.audit(sql, name, state);
  }
}
