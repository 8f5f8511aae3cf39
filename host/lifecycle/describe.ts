import type { Origin } from '../../registry/artifact.ts';
import type { Limits } from '../../sdk/limits.ts';
import type { Manifest, Permissions, SecretUse } from '../../sdk/manifest.ts';
import type { Parts } from '../parts.ts';
import { readBundleFacts } from '../store/bundles.ts';
import { type StorageUsage, usageOfAll } from '../store/spaces.ts';
import type { Installed } from './catalog.ts';
import { type Grant, grantsOf } from './grants.ts';
import type { Reading } from './meter.ts';
import { type Dependency, dependencyTree } from './dependency-tree.ts';
import { dependantsOf } from './requirements.ts';
import type { Status } from './status.ts';

/** Its texts come from the package, so show them as text. */
export interface PluginSummary extends Omit<Status, 'blockedBy'> {
  name: string;
  version: string;
  description: string | undefined;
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
  /** What it was granted, one by one. */
  grants: Grant[];
  /** Where each secret goes and whether it is set, but never its value. */
  secrets: (SecretUse & { name: string; set: boolean })[];
  dependencies: Dependency[];
  /** The plugins that it requires, with their ranges. */
  requires: Record<string, string>;
  requiredBy: string[];
  /** Whether it was installed only because another plugin requires it. */
  automatic: boolean;
  /** What a rollback would go back to. */
  previousVersion: string | undefined;
  /** `hash` is the SHA-256 of the code. */
  bundle: { hash: string; bytes: number };
  stats: PluginStats;
  limits: Limits;
  isolation: 'shared' | 'process';
  warnings: string[];
}

export function summarize({ record, status }: Installed): PluginSummary {
  const { name, version, description } = record.manifest;
  return { name, version, description, state: status.state, reason: status.reason };
}

export async function describe(parts: Parts, name: string): Promise<PluginInfo> {
  const { catalog, dispatcher, store } = parts;
  const installed = catalog.require(name);
  const { record, plugin } = installed;
  const { hooks, actions, permissions, secrets, requires } = record.manifest.plugpen;
  const { hash, size, lock } = await readBundleFacts(store.database, record.bundle);
  const previous = record.previousBundle
    ? await readBundleFacts(store.database, record.previousBundle)
    : undefined;
  const sealed = await parts.vault.sealedFor(record.manifest);
  return structuredClone({
    ...summarize(installed),
    origin: record.origin,
    installedAt: new Date(record.installedAt),
    hooks,
    actions,
    permissions,
    grants: grantsOf(record.manifest),
    secrets: Object.entries(secrets).map(([key, use]) => ({
      ...use,
      name: key,
      set: sealed.some((one) => one.name === key),
    })),
    dependencies: dependencyTree(lock),
    requires,
    requiredBy: dependantsOf(
      name,
      catalog.all().map((other) => other.record.manifest),
    ),
    automatic: record.automatic,
    previousVersion: previous?.manifest.version,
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
