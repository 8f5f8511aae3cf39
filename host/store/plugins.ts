/** The records of installed plugins. */
import type { Origin } from '../../registry/formats/artifact.ts';
import type { Settings } from '../../sdk/api/settings.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import type { StoredState } from '../ground/states.ts';
import { parseHeading } from './bundles.ts';
import { nextRevision } from './meta.ts';
import { parseSettings } from './settings.ts';
import type { Reader, Sql } from './sql/database.ts';

/** The fields of a record that can be changed. */
export interface RecordFields {
  /** Install order. */
  position: number;
  bundle: string;
  previousBundle: string | null;
  space: string;
  state: StoredState;
  reason: string | null;
  /** A state for the hosts that started before the store reached the revision `untilRestartRevision`. */
  stateUntilRestart: 'enabled' | 'disabled' | null;
  untilRestartRevision: number;
  /** Whether it was installed only because another plugin requires it. */
  automatic: boolean;
  /** Whether it has ever brought a runner down. */
  ownRunner: boolean;
  /** Whether some host is changing it now, so that all others should let its calls wait. */
  held: boolean;
}

export interface PluginRecord extends RecordFields {
  name: string;
  /** The store's revision at the record's last change. */
  revision: number;
  /** What was approved. Its hooks and permissions are the plugin's grants. */
  manifest: Manifest;
  origin: Origin;
  /** What `configure` has saved. */
  settings: Settings;
  installedAt: number;
  builtAt: number;
}

const COLUMNS = {
  position: 'position',
  bundle: 'bundle',
  previousBundle: 'previous_bundle',
  space: 'space',
  state: 'state',
  reason: 'reason',
  stateUntilRestart: 'passing_state',
  untilRestartRevision: 'passing_since',
  automatic: 'automatic',
  ownRunner: 'own_runner',
  held: 'held',
} satisfies Record<keyof RecordFields, string>;

const SELECT = `SELECT name, revision, manifest, origin, settings,
  installed_at AS "installedAt", built_at AS "builtAt",
  ${Object.entries(COLUMNS)
    .map(([field, column]) => `${column} AS "${field}"`)
    .join(', ')}
  FROM plugins JOIN bundles ON bundles.id = plugins.bundle JOIN spaces ON spaces.id = plugins.space`;

type Flag = 'automatic' | 'ownRunner' | 'held';
type Row = Omit<PluginRecord, Flag | 'manifest' | 'origin' | 'settings'> &
  Record<Flag, number> &
  Record<'manifest' | 'origin' | 'settings', string>;

/** In install order. */
export async function readRecords(sql: Reader): Promise<PluginRecord[]> {
  return (await sql.all<Row>(`${SELECT} ORDER BY position`)).map(recordOf);
}

export async function readRecord(sql: Reader, name: string): Promise<PluginRecord | undefined> {
  const [row] = await sql.all<Row>(`${SELECT} WHERE name = ?`, name);
  return row && recordOf(row);
}

export async function readRevisions(sql: Reader): Promise<Map<string, number>> {
  const rows = await sql.all<{ name: string; revision: number }>(
    'SELECT name, revision FROM plugins',
  );
  return new Map(rows.map((row) => [row.name, row.revision]));
}

export async function insertPlugin(
  sql: Sql,
  name: string,
  bundle: string,
  space: string,
): Promise<void> {
  await sql.run(
    `INSERT INTO plugins (name, position, revision, bundle, space, installed_at)
     VALUES (?, (SELECT COALESCE(MAX(position), 0) + 1 FROM plugins), ?, ?, ?, ?)`,
    name,
    await nextRevision(sql),
    bundle,
    space,
    Date.now(),
  );
  await sql.run('INSERT INTO health (plugin) VALUES (?)', name);
}

export async function updatePlugin(
  sql: Sql,
  name: string,
  fields: Partial<RecordFields>,
): Promise<void> {
  const changes = Object.entries(fields);
  const assignments = changes.map(([field]) => `, ${COLUMNS[field as keyof RecordFields]} = ?`);
  const values = changes.map(([, value]) => (typeof value === 'boolean' ? Number(value) : value));
  const update = `UPDATE plugins SET revision = ?${assignments.join('')} WHERE name = ?`;
  await sql.run(update, await nextRevision(sql), ...values, name);
}

export async function releaseHolds(sql: Sql): Promise<void> {
  const held = await sql.all<{ name: string }>('SELECT name FROM plugins WHERE held = 1');
  for (const { name } of held) await updatePlugin(sql, name, { held: false });
}

export async function deletePlugin(sql: Sql, name: string): Promise<void> {
  await nextRevision(sql);
  await sql.run('DELETE FROM plugins WHERE name = ?', name);
  for (const table of ['health', 'secrets'])
    await sql.run(`DELETE FROM ${table} WHERE plugin = ?`, name);
}

function recordOf(row: Row): PluginRecord {
  const { automatic, ownRunner, held } = row;
  return {
    ...row,
    ...parseHeading(row),
    settings: parseSettings(row.settings),
    automatic: !!automatic,
    ownRunner: !!ownRunner,
    held: !!held,
  };
}
