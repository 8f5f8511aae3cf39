import type { Origin } from '../../registry/formats/artifact.ts';
import type {
  ActionDeclaration,
  ActionGroupDeclaration,
  HookDeclaration,
  JobDeclaration,
  MenuDeclaration,
  Permissions,
  SecretDeclaration,
} from '../../sdk/api/declarations.ts';
import { type JsonSchema, type Settings, settingsFrom } from '../../sdk/api/settings.ts';
import type { Grant } from '../../sdk/capabilities/declare.ts';
import type { Limits } from '../../sdk/limits.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { type Isolation, type Options, suppliedSettings } from '../ground/options/options.ts';
import type { PluginState } from '../ground/states.ts';
import type { Vault } from '../network/vault.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import { findBundleFacts } from '../store/bundles.ts';
import { REINSTALL } from '../store/damage.ts';
import { usageOfAll } from '../store/spaces.ts';
import type { Database } from '../store/sql/database.ts';
import type { StorageUsage } from '../store/usage.ts';
import type { Catalog, Installed } from './catalog.ts';
import { type Dependency, dependencyTree } from './dependency-tree.ts';
import { misfitsOf } from './fit.ts';
import { grantsOf } from './grants.ts';
import type { Meter, Reading } from './meter.ts';
import { dependantsOf } from './requirements.ts';
import { fits } from './status.ts';

/** One plugin, as `host.list` gives it. Its texts come from the package, so show them as text. */
export interface PluginSummary {
  name: string;
  version: string;
  /** Only an `enabled` plugin takes calls. See docs/reference/managing.md#states. */
  state: PluginState;
  /** Why it is in that state, unless a caller put it there. */
  reason: string | undefined;
  title: string | undefined;
  description: string | undefined;
  author: string | undefined;
  kind: string | undefined;
  /** The front ends that it supports, unless that is all. */
  frontends: string[] | undefined;
  /** Whether its state was set only until the next restart. */
  untilRestart: boolean;
}

/**
 * What a plugin has used since it was installed, on all hosts of the store. The figures are saved
 * every ten seconds and on close, so `plugpen info` shows them too.
 */
export interface PluginStats extends Reading {
  name: string;
  storage: StorageUsage;
  /** The process that this host is running it in, if any. */
  pid: number | undefined;
}

/**
 * All that `host.info` knows of one plugin. Its texts come from the package, so show them as text.
 */
export interface PluginInfo extends PluginSummary {
  origin: Origin;
  installedAt: Date;
  hooks: Record<string, HookDeclaration>;
  actions: Record<string, ActionDeclaration>;
  actionGroups?: ActionGroupDeclaration[];
  menu: MenuDeclaration[];
  events: string[];
  routes: string[];
  jobs: Record<string, JobDeclaration>;
  /** As the plugin sees them, with the defaults. */
  settings: Settings;
  settingsSchema: JsonSchema | undefined;
  userSettingsSchema: JsonSchema | undefined;
  permissions: Permissions;
  /** What it was granted, one by one. */
  grants: Grant[];
  /** Where each secret goes and whether it is set, but never its value. */
  secrets: (SecretDeclaration & { name: string; set: boolean })[];
  dependencies: Dependency[];
  /** The plugins that it requires. `fits` if one is installed at a version within the range. */
  requires: { name: string; range: string; fits: boolean }[];
  requiredBy: string[];
  /** Whether it was installed only because another plugin requires it. */
  automatic: boolean;
  /** What a rollback would go back to. */
  previousVersion: string | undefined;
  /** `hash` is the SHA-256 of the code. */
  bundle: { hash: string; bytes: number };
  stats: PluginStats;
  limits: Limits;
  isolation: Isolation;
  warnings: string[];
}

type Caption = Pick<PluginSummary, 'title' | 'description' | 'author' | 'kind' | 'frontends'>;

interface Needs {
  options: Options;
  database: Database;
  vault: Vault;
  supervisor: Supervisor;
  catalog: Catalog;
  meter: Meter;
}

/** What a package says of itself. */
export function captionOf({ description, author, plugpen }: Manifest): Caption {
  const { title, kind, frontends } = plugpen;
  return { title, description, author, kind, frontends: frontends?.slice() };
}

export function summarize({ record, status: { state, reason } }: Installed): PluginSummary {
  const { name, version } = record.manifest;
  const untilRestart = record.stateUntilRestart !== null;
  return { name, version, ...captionOf(record.manifest), state, reason, untilRestart };
}

/** `warnings` are those that the catalog cannot know of. */
export async function describe(
  needs: Needs,
  name: string,
  warnings: string[],
): Promise<PluginInfo> {
  const { catalog, database, options } = needs;
  const installed = catalog.require(name);
  const { record, plugin } = installed;
  const { plugpen } = record.manifest;
  const { hooks, actions, permissions, secrets, requires } = plugpen;
  const facts = await findBundleFacts(database, record.bundle);
  const previous = await findBundleFacts(database, record.previousBundle);
  const sealed = await needs.vault.sealedFor(record.manifest);
  return structuredClone({
    ...summarize(installed),
    origin: record.origin,
    installedAt: new Date(record.installedAt),
    hooks: hookDeclarations(hooks),
    actions,
    ...(plugpen.actionGroups && { actionGroups: plugpen.actionGroups }),
    menu: plugpen.menu,
    events: plugpen.events,
    routes: plugpen.routes,
    jobs: plugpen.jobs,
    settings: settingsFrom(plugpen.settings, suppliedSettings(options, name), record.settings),
    settingsSchema: plugpen.settings,
    userSettingsSchema: plugpen.userSettings,
    permissions,
    grants: grantsOf(record.manifest, options.services),
    secrets: Object.entries(secrets).map(([key, use]) => ({
      ...use,
      host: use.host ?? '',
      header: use.header ?? '',
      name: key,
      set: sealed.some((one) => one.name === key),
    })),
    dependencies: facts ? dependencyTree(facts.lock) : [],
    requires: Object.entries(requires).map(([other, range]) => {
      const version = catalog.find(other)?.record.manifest.version;
      return { name: other, range, fits: version !== undefined && fits(version, range) };
    }),
    requiredBy: dependantsOf(name, catalog.manifests()),
    automatic: record.automatic,
    previousVersion: previous?.manifest.version,
    bundle: { hash: facts?.hash ?? '', bytes: facts?.size ?? 0 },
    stats: (await statsReader(needs))(installed),
    isolation: plugin.program.isolation,
    limits: plugin.program.limits,
    warnings: [
      ...warnings,
      ...misfitsOf(record.manifest, options),
      ...(facts ? [] : [`Its bundle is damaged in the store. ${REINSTALL}`]),
    ],
  });
}

/** A list goes into `places`, since programs rely on `at` being one word. */
function hookDeclarations(hooks: Manifest['plugpen']['hooks']): PluginInfo['hooks'] {
  return Object.fromEntries(
    Object.entries(hooks).map(([name, { at, ...order }]) => [
      name,
      Array.isArray(at) ? { ...order, places: at } : { ...order, ...(at && { at }) },
    ]),
  );
}

/** Measures every plugin now. */
export async function statsReader({
  supervisor,
  meter,
  database,
}: Needs): Promise<(installed: Installed) => PluginStats> {
  await supervisor.measure();
  const storage = await usageOfAll(database);
  const readingOf = await meter.read();
  return ({ record, plugin }) => ({
    name: record.name,
    ...readingOf(record.name),
    storage: storage.get(record.space) ?? { keys: 0, bytes: 0 },
    pid: supervisor.pidOf(plugin),
  });
}
