import type { Origin } from '../../registry/artifact.ts';
import type { Limits } from '../../sdk/limits.ts';
import type { Manifest, Permissions } from '../../sdk/manifest.ts';
import type { Parts } from '../parts.ts';
import { readBundleFacts } from '../store/plugins.ts';
import { type StorageUsage, usageOf } from '../store/spaces.ts';
import type { Installed } from './catalog.ts';
import { type Dependency, dependencyTree } from './plan.ts';

/** Its texts come from the package, so show them as text. */
export interface PluginSummary {
  name: string;
  version: string;
  description: string | undefined;
  state: 'enabled';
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
  storage: StorageUsage;
  limits: Limits;
  warnings: string[];
}

export function summarize({ record }: Installed): PluginSummary {
  const { name, version, description } = record.manifest;
  return { name, version, description, state: 'enabled' };
}

export async function describe(
  { catalog, dispatcher, store }: Parts,
  name: string,
): Promise<PluginInfo> {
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
    storage: await usageOf(store.database, record.space),
    limits: plugin.program.limits,
    warnings: dispatcher
      .problems()
      .filter((problem) => problem.plugin === name)
      .map((problem) => problem.message),
  });
}
