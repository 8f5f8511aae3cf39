import { isDeepStrictEqual } from 'node:util';
import { hasCode } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { notInstalled } from '../ground/errors.ts';
import { isolationFor, limitsFor } from '../ground/options/limits.ts';
import { type Options, suppliedSettings } from '../ground/options/options.ts';
import type { Vault } from '../network/vault.ts';
import { Plugin, type Program } from '../sandbox/plugin.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import { readMap } from '../store/bundles.ts';
import { type PluginRecord, readRecord, readRecords } from '../store/plugins.ts';
import { readUserSettings } from '../store/settings.ts';
import type { Database } from '../store/sql/database.ts';
import { CodeCache } from './code-cache.ts';
import { withDenial } from './denial.ts';
import { withDependants } from './requirements.ts';
import { refusalOf, type Status, statusReader } from './status.ts';

export interface Installed {
  record: PluginRecord;
  status: Status;
  plugin: Plugin;
}

type Listener = (name: string, before: Installed | undefined, after: Installed | undefined) => void;

/** Changes how an installed plugin runs on this host. */
export type Adapt = (program: Program) => Program;

/** The installed plugins, as this host serves them. The store is the truth that it follows. */
export class Catalog {
  readonly #options: Options;
  readonly #database: Database;
  readonly #supervisor: Supervisor;
  readonly #vault: Vault;
  readonly #adapt: Adapt;
  readonly #installed = new Map<string, Installed>();
  /** For each plugin, the end of the last change that is queued for it. */
  readonly #changes = new Map<string, Promise<unknown>>();
  readonly #listeners: Listener[] = [];
  readonly #preferred = new Map<string, Plugin>();
  readonly #codes: CodeCache;
  /** The plugins that changed while the store could not be read. */
  readonly #unread = new Set<string>();
  #startedAt = 0;

  constructor(
    options: Options,
    database: Database,
    supervisor: Supervisor,
    vault: Vault,
    adapt: Adapt = (program) => program,
  ) {
    this.#adapt = adapt;
    this.#vault = vault;
    this.#options = options;
    this.#database = database;
    this.#supervisor = supervisor;
    this.#codes = new CodeCache(database);
  }

  /** `revision` is the store's, just before. */
  async load(revision: number): Promise<void> {
    this.#startedAt = revision;
    const records: PluginRecord[] = [];
    for (const record of await readRecords(this.#database))
      records.push(await this.#judged(record));
    this.#adopt(new Map(records.map((record) => [record.name, record])));
    await this.#holdCode();
  }

  find(name: string): Installed | undefined {
    return this.#installed.get(name);
  }

  require(name: string): Installed {
    const installed = this.#installed.get(name);
    if (!installed) throw notInstalled(name);
    return installed;
  }

  /** In install order. */
  all(): Installed[] {
    return [...this.#installed.values()].sort((a, b) => a.record.position - b.record.position);
  }

  manifests(): Manifest[] {
    return this.all().map(({ record }) => record.manifest);
  }

  records(): PluginRecord[] {
    return this.all().map(({ record }) => record);
  }

  /** `names` and the plugins that require them, in the order in which to stop them. */
  withDependants(names: string[]): string[] {
    const manifests = [...this.#installed.values()].map(({ record }) => record.manifest);
    return withDependants(names, manifests);
  }

  /** Whether another host says that it is changing a plugin. */
  get anyHeld(): boolean {
    for (const { record } of this.#installed.values()) if (record.held) return true;
    return false;
  }

  get anyUnread(): boolean {
    return this.#unread.size > 0;
  }

  isChanging(name: string): boolean {
    return this.#changes.has(name);
  }

  onChange(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /**
   * Runs `work` while these plugins are stopped. Calls in flight finish first; new ones wait, and
   * then go to whatever the store holds, whether or not `work` succeeded.
   */
  async change<T>(names: string[], work: () => Promise<T>): Promise<T> {
    const earlier = Promise.all(names.map((name) => this.#changes.get(name)));
    const outcome = earlier.then(() => this.#change(names, work));
    const forget = (): void => {
      for (const name of names) if (this.#changes.get(name) === end) this.#changes.delete(name);
    };
    const end: Promise<unknown> = outcome.then(forget, forget);
    for (const name of names) this.#changes.set(name, end);
    await end;
    await this.#reviewStatuses();
    return outcome;
  }

  /** The plugin as it would be with this record. It serves no calls unless it is then preferred. */
  candidate(record: PluginRecord): Plugin {
    const statusOf = statusReader((name) => this.find(name)?.record, this.#options);
    return this.#entryFor({ ...record, held: false }, statusOf(record)).plugin;
  }

  /** Lets a candidate, which may be running already, be the outcome of the current change. */
  prefer(candidate: Plugin): void {
    this.#preferred.set(candidate.name, candidate);
  }

  /** Reads these plugins from the store again. */
  reload(names: string[]): Promise<void> {
    return this.change(names, async () => {});
  }

  /** Reads what could not be read before. */
  async reloadUnread(): Promise<void> {
    if (this.anyUnread) await this.reload(this.withDependants([...this.#unread]));
  }

  /** Resolves when the changes that are queued now have ended. */
  async settled(): Promise<void> {
    await Promise.all(this.#changes.values());
  }

  async #change<T>(names: string[], work: () => Promise<T>): Promise<T> {
    try {
      for (const name of names) {
        const plugin = this.#installed.get(name)?.plugin;
        plugin?.suspend();
        if (plugin) await this.#supervisor.remove(plugin);
      }
      return await work();
    } finally {
      const records = new Map<string, PluginRecord | undefined>();
      for (const name of names) records.set(name, await this.#read(name));
      this.#adopt(records);
      await this.#holdCode();
    }
  }

  async #read(name: string): Promise<PluginRecord | undefined> {
    this.#unread.delete(name);
    try {
      const record = await readRecord(this.#database, name);
      return record && (await this.#judged(record));
    } catch (error) {
      if (hasCode(error, 'STORE_FAILED')) this.#unread.add(name);
      return this.#installed.get(name)?.record;
    }
  }

  #judged(record: PluginRecord): Promise<PluginRecord> {
    return withDenial(this.#database, record, this.#options.policy);
  }

  #holdCode(): Promise<void> {
    return this.#codes.holdOnly(() => this.records().map(({ bundle }) => bundle));
  }

  /** A change to one plugin can make those that require it active or inactive. */
  async #reviewStatuses(): Promise<void> {
    const statusOf = statusReader((name) => this.#installed.get(name)?.record, this.#options);
    const outdated = [...this.#installed.values()]
      .filter(
        ({ record, status }) =>
          !this.#changes.has(record.name) && !isDeepStrictEqual(statusOf(record), status),
      )
      .map(({ record }) => record.name);
    if (outdated.length > 0) await this.reload(this.withDependants(outdated));
  }

  #adopt(stored: Map<string, PluginRecord | undefined>): void {
    const records = new Map(
      [...stored].map(([name, record]) => [name, record && this.#asSeenHere(record)]),
    );
    const latest = (name: string): PluginRecord | undefined =>
      records.has(name) ? records.get(name) : this.#installed.get(name)?.record;
    const statusOf = statusReader(latest, this.#options);
    const changes = [...records].map(([name, record]) => {
      const before = this.#installed.get(name);
      const after = record && this.#entryFor(record, statusOf(record));
      if (after) this.#installed.set(name, after);
      else this.#installed.delete(name);
      return { name, before, after };
    });
    for (const { name, before, after } of changes) {
      before?.plugin.passOn(after?.plugin);
      for (const listener of this.#listeners) listener(name, before, after);
    }
  }

  #asSeenHere(record: PluginRecord): PluginRecord {
    const { stateUntilRestart: state, untilRestartRevision } = record;
    if (state === null) return record;
    return untilRestartRevision > this.#startedAt
      ? { ...record, state, reason: null }
      : { ...record, stateUntilRestart: null };
  }

  #entryFor(record: PluginRecord, status: Status): Installed {
    const { name, manifest, space, bundle } = record;
    const program: Program = {
      manifest,
      space,
      limits: limitsFor(this.#options, manifest),
      isolation: record.ownRunner ? 'process' : isolationFor(this.#options, name),
      readSecrets: () => this.#vault.forPlugin(manifest),
      settings: { supplied: suppliedSettings(this.#options, name), saved: record.settings },
      readUserSettings:
        manifest.plugpen.userSettings &&
        (async (user) => (await readUserSettings(this.#database, space, user)).saved),
      readCode: () => this.#codes.read(bundle),
      readMap: () => readMap(this.#database, bundle),
      requirements: () =>
        Object.keys(manifest.plugpen.requires).flatMap((other) => this.find(other)?.plugin ?? []),
    };
    const plugin =
      this.#preferred.get(name) ?? new Plugin(this.#adapt(program), refusalOf(name, status));
    this.#preferred.delete(name);
    if (record.held) plugin.suspend();
    return { record, status, plugin };
  }
}
