/** The installed set as a file. Users keep these, so every later version must read format 1. */
import { z } from 'zod';
import {
  type Lock,
  lockSchema,
  type Origin,
  originSchema,
} from '../../../registry/formats/artifact.ts';
import type { Settings } from '../../../sdk/api/settings.ts';
import { packageNameSchema } from '../../../sdk/parsing/names.ts';
import { boundedArray, parseOrThrow } from '../../../sdk/parsing/parse.ts';
import { readBundleFacts } from '../../store/bundles.ts';
import { Damage } from '../../store/damage.ts';
import { readRecords } from '../../store/plugins.ts';
import type { Operation } from '../access/operation.ts';

/** What is installed, as JSON. It holds their settings, but no storage, secret or user's data. */
export interface PluginSet {
  format: 1;
  /** In install order. */
  plugins: PluginSetEntry[];
}

export interface PluginSetEntry {
  name: string;
  version: string;
  enabled: boolean;
  automatic: boolean;
  /** What `configure` has saved. Without it, a host keeps its own. */
  settings?: Settings | undefined;
  origin: Origin;
  /** SHA-256 of the bundle, as `builder` made it. */
  hash: string;
  builder: string;
  lock: Lock;
}

const MAX_PLUGINS = 10_000;

const entrySchema = z.object({
  name: packageNameSchema,
  version: z.string().max(256),
  enabled: z.boolean(),
  automatic: z.boolean(),
  settings: z.record(z.string(), z.unknown()).optional(),
  origin: originSchema,
  hash: z.string().regex(/^[\da-f]{64}$/),
  builder: z.string().max(200),
  lock: lockSchema,
});

const pluginSetSchema = z.object({
  format: z.literal(
    1,
    'expected 1: the file is not from `plugpen export`, or from a newer version',
  ),
  plugins: boundedArray(entrySchema, MAX_PLUGINS).refine(
    (plugins) => new Set(plugins.map(({ name }) => name)).size === plugins.length,
    'expected each plugin once',
  ),
});

export function parseSet(set: unknown): PluginSet {
  return parseOrThrow(pluginSetSchema, set, 'ARGUMENT_INVALID', 'The plugin set');
}

export async function exportSet({ managed, authority }: Operation): Promise<PluginSet> {
  const plugins: PluginSetEntry[] = [];
  // From the store, since the catalog has the states that last only until a restart.
  for (const record of await readRecords(managed.database)) {
    const { name, manifest, state, automatic, settings } = record;
    if (!authority.mayManage(name)) continue;
    if (record.damage) throw new Damage(name, record.damage);
    const { origin, hash, builder, lock } = await readBundleFacts(managed.database, record.bundle);
    plugins.push({
      name,
      version: manifest.version,
      enabled: state !== 'disabled',
      automatic,
      settings,
      origin,
      hash,
      builder,
      lock,
    });
  }
  return { format: 1, plugins };
}
