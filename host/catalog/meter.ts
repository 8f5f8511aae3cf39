import pLimit from 'p-limit';
import type { Plugin } from '../sandbox/plugin.ts';
import { addCounters, type Counters, readHealth } from '../store/health.ts';
import type { Database } from '../store/sql/database.ts';

export interface Reading extends Counters {
  /** The isolate's heap and buffers when they were last measured. */
  memoryBytes: number;
}

interface Unsaved extends Counters {
  memoryBytes?: number;
}

const NOTHING: Counters = { calls: 0, errors: 0, cpuMs: 0, restarts: 0, breaches: 0 };

/** Counts what plugins use. It saves now and then, so that a call costs no write. */
export class Meter {
  readonly #database: Database;
  readonly #onUnsaved: () => void;
  readonly #oneAtATime = pLimit(1);
  #unsaved = new Map<string, Unsaved>();

  /** `onUnsaved` hears when there comes to be something to save. */
  constructor(database: Database, onUnsaved: () => void) {
    this.#database = database;
    this.#onUnsaved = onUnsaved;
  }

  get dirty(): boolean {
    return this.#unsaved.size > 0;
  }

  /** The counters to add to. What a trial adds is dropped. */
  of({ name, program }: Plugin): Unsaved {
    if (program.trial) return { ...NOTHING };
    let counters = this.#unsaved.get(name);
    if (counters) return counters;
    this.#unsaved.set(name, (counters = { ...NOTHING }));
    this.#onUnsaved();
    return counters;
  }

  forget(name: string): void {
    this.#unsaved.delete(name);
  }

  /** What is saved and what is not yet, together. */
  read(): Promise<(name: string) => Reading> {
    return this.#oneAtATime(async () => {
      const saved = await readHealth(this.#database);
      const unsaved = this.#unsaved;
      return (name) => {
        const [old, more] = [saved.get(name), unsaved.get(name)];
        const sum = (key: keyof Counters): number => (old?.[key] ?? 0) + (more?.[key] ?? 0);
        return {
          calls: sum('calls'),
          errors: sum('errors'),
          cpuMs: sum('cpuMs'),
          restarts: sum('restarts'),
          breaches: sum('breaches'),
          memoryBytes: more?.memoryBytes ?? old?.memoryBytes ?? 0,
        };
      };
    });
  }

  /** Figures are not worth an error, so those that the store cannot take are lost. */
  save(): Promise<void> {
    return this.#oneAtATime(async () => {
      const unsaved = this.#unsaved;
      if (unsaved.size === 0) return;
      this.#unsaved = new Map();
      await this.#database
        .transaction(async (sql) => {
          for (const [name, counters] of unsaved)
            await addCounters(sql, name, counters, counters.memoryBytes);
        })
        .catch(() => {});
    });
  }
}
