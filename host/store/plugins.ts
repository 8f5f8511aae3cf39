/** The records of installed plugins. */
import { type Origin, originSchema } from '../../registry/formats/artifact.ts';
import type { Settings } from '../../sdk/api/settings.ts';
import { type Manifest, parseManifest } from '../../sdk/manifest/manifest.ts';
import type { StoredState } from '../ground/states.ts';
import { readable } from './damage.ts';
import { nextRevision } from './meta.ts';
import { parseStoredSettings } from './settings.ts';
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
  /** What of it cannot be read. Stand-ins take the place of that, and it does not run. */
  damage: string | undefined;
  /** What this host's `policy.deny` has against it. The catalog adds this; it is not stored. */
  denial?: string | undefined;
}

const STATES: StoredState[] = ['enabled', 'disabled', 'quarantined'];
export const UNKNOWN_ORIGIN: Origin = Object.freeze({ kind: 'path', path: '(unknown)' });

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
  FROM plugins LEFT JOIN bundles ON bundles.id = plugins.bundle LEFT JOIN spaces ON spaces.id = plugins.space`;

type Flag = 'automatic' | 'ownRunner' | 'held';
type Row = Omit<PluginRecord, Flag | 'manifest' | 'origin' | 'settings' | 'damage'> &
  Record<Flag, number> &
  Record<'manifest' | 'origin' | 'settings', string | null>;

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
  const { name, automatic, ownRunner, held } = row;
  const parsed = readable(row.manifest, parseManifest);
  const read = {
    manifest: parsed?.name === name ? parsed : undefined,
    origin: readable(row.origin, originSchema.parse),
    settings: parseStoredSettings(row.settings)?.used,
    state: STATES.find((state) => state === row.state),
  };
  const [unreadable] = Object.entries(read).find(([, value]) => value === undefined) ?? [];
  const damage =
    row.manifest === null
      ? 'its bundle is missing'
      : unreadable && `its ${unreadable} cannot be read`;
  return {
    ...row,
    manifest: read.manifest ?? {
      ...parseManifest({ name: 'damaged', version: '0.0.0', plugpen: {} }),
      name,
    },
    origin: read.origin ?? UNKNOWN_ORIGIN,
    settings: read.settings ?? {},
    state: read.state ?? 'enabled',
    installedAt: Number(row.installedAt) || 0,
    builtAt: damage ? 0 : row.builtAt,
    damage,
    automatic: !!automatic,
    ownRunner: !!ownRunner,
    held: !!held,
  };
}
