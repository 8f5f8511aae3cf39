import { PlugpenError } from '../../sdk/errors.ts';
import { confinementOf, type Options } from '../options.ts';
import type { Database } from '../store/database.ts';
import {
  notInstalled,
  type PluginRecord,
  readCode,
  readRecord,
  readRecords,
} from '../store/plugins.ts';
import { Plugin, type Program } from '../supervisor/plugin.ts';
import type { Supervisor } from '../supervisor/supervisor.ts';

export interface Installed {
  record: PluginRecord;
  plugin: Plugin;
}

type Listener = (name: string, before: Installed | undefined, after: Installed | undefined) => void;

/** The installed plugins, as this host serves them. The store is the truth that it follows. */
export class Catalog {
  readonly #options: Options;
  readonly #database: Database;
  readonly #supervisor: Supervisor;
  readonly #installed = new Map<string, Installed>();
  /** For each plugin, the end of the last change that is queued for it. */
  readonly #changes = new Map<string, Promise<unknown>>();
  readonly #listeners: Listener[] = [];

  constructor(options: Options, database: Database, supervisor: Supervisor) {
    this.#options = options;
    this.#database = database;
    this.#supervisor = supervisor;
  }

  async load(): Promise<void> {
    for (const record of await readRecords(this.#database)) this.#put(record);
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

  onChange(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /**
   * Runs `work` while the plugin is stopped. Calls in flight finish first; new ones wait, and then
   * go to whatever the store holds, whether or not `work` succeeded.
   */
  change<T>(name: string, work: () => Promise<T>): Promise<T> {
    const turn = (this.#changes.get(name) ?? Promise.resolve()).then(() =>
      this.#change(name, work),
    );
    const forget = (): unknown => this.#changes.get(name) === end && this.#changes.delete(name);
    const end: Promise<unknown> = turn.then(forget, forget);
    this.#changes.set(name, end);
    return turn;
  }

  /** Resolves when the changes that are queued now have ended. */
  async settled(): Promise<void> {
    await Promise.all(this.#changes.values());
  }

  async #change<T>(name: string, work: () => Promise<T>): Promise<T> {
    const old = this.#installed.get(name);
    let release: ((next: Plugin | undefined) => void) | undefined;
    try {
      if (old) {
        old.plugin.successor = new Promise((resolve) => (release = resolve));
        await this.#supervisor.remove(old.plugin);
      }
      return await work();
    } finally {
      const record = await readRecord(this.#database, name).catch(() => old?.record);
      if (record) this.#put(record);
      else this.#installed.delete(name);
      for (const listener of this.#listeners) listener(name, old, this.#installed.get(name));
      release?.(this.#installed.get(name)?.plugin);
    }
  }

  #put(record: PluginRecord): void {
    const { limits, isolation } = confinementOf(this.#options, record.name);
    const program: Program = {
      limits,
      isolation: record.ownRunner ? 'process' : isolation,
      manifest: record.manifest,
      space: record.space,
      readCode: () => readCode(this.#database, record),
    };
    this.#installed.set(record.name, { record, plugin: new Plugin(program, refusalOf(record)) });
  }
}

function refusalOf({ name, state, reason }: PluginRecord): PlugpenError | undefined {
  if (state === 'enabled') return undefined;
  if (state === 'disabled')
    return new PlugpenError('DISABLED', `The plugin "${name}" is disabled.`);
  return new PlugpenError('QUARANTINED', `The plugin "${name}" is quarantined after ${reason}`, {
    plugin: name,
  });
}
