import type { Origin } from '../../registry/artifact.ts';
import type { Limits } from '../../sdk/limits.ts';
import type { Manifest, Permissions } from '../../sdk/manifest.ts';
import type { PluginState } from '../events.ts';
import type { Parts } from '../parts.ts';
import { readBundleFacts } from '../store/plugins.ts';
import { type StorageUsage, usageOfAll } from '../store/spaces.ts';
import type { Installed } from './catalog.ts';
import type { Reading } from './meter.ts';
import { type Dependency, dependencyTree } from './plan.ts';

/** Its texts come from the package, so show them as text. */
export interface PluginSummary {
  name: string;
  version: string;
  description: string | undefined;
  state: PluginState;
  /** Why it is in that state, unless a caller put it there. */
  reason: string | undefined;
}

/** What a plugin has used since it was installed, on all hosts of the store. */
export interface PluginStats extends Reading {
  name: string;
  storage: StorageUsage;
  /** The process that this host is running it in, if any. */
  pid: number | undefined;
}

export interface PluginInfo extends PluginSummary {
  origin: Origin;
  installedAt: Date;
  hooks: Manifest['plugpen']['hooks'];
  actions: Manifest['plugpen']['actions'];
  permissions: Permissions;
  dependencies: Dependency[];
  /** `hash` is the SHA-256 of the code. */
  bundle: { hash: string; bytes: number };
  stats: PluginStats;
  limits: Limits;
  isolation: 'shared' | 'process';
  warnings: string[];
}

export function summarize({ record }: Installed): PluginSummary {
  const { name, version, description } = record.manifest;
  return { name, version, description, state: record.state, reason: record.reason ?? undefined };
}

export async function describe(parts: Parts, name: string): Promise<PluginInfo> {
  const { catalog, dispatcher, store } = parts;
  const installed = catalog.require(name);
  const { record, plugin } = installed;
  const { hooks, actions, permissions } = record.manifest.plugpen;
  const { hash, size, lock } = await readBundleFacts(store.database, record);
  return structuredClone({
    ...summarize(installed),
    origin: record.origin,
    installedAt: new Date(record.installedAt),
    hooks,
    actions,
    permissions,
    dependencies: dependencyTree(lock),
    bundle: { hash, bytes: size },
    stats: (await statsReader(parts))(installed),
    isolation: plugin.program.isolation,
    limits: plugin.program.limits,
    warnings: dispatcher
      .problems()
      .filter((problem) => problem.plugin === name)
      .map((problem) => problem.message),
  });
}

/** Measures every plugin now. */
export async function statsReader({
  supervisor,
  meter,
  store,
}: Parts): Promise<(installed: Installed) => PluginStats> {
  await supervisor.measure();
  const storage = await usageOfAll(store.database);
  const readingOf = await meter.read();
  return ({ record, plugin }) => ({
    name: record.name,
    ...readingOf(record.name),
    storage: storage.get(record.space) ?? { keys: 0, bytes: 0 },
    pid: supervisor.pidOf(plugin),
  });
}
