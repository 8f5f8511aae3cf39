import { hasCode } from '../../sdk/errors.ts';
import { readCode } from '../store/bundles.ts';
import { Damage } from '../store/damage.ts';
import type { Database } from '../store/sql/database.ts';

/** In characters. The code of the plugins past it is read when they start. */
const BUDGET = 64 * 2 ** 20;

/** Holds the code from a remote store, so that a plugin can start while that is away. */
export class CodeCache {
  readonly #database: Database;
  /** `null` for a bundle that did not fit. */
  readonly #codes = new Map<string, string | null>();
  #filled: Promise<void> = Promise.resolve();

  constructor(database: Database) {
    this.#database = database;
  }

  async read(bundle: string): Promise<string> {
    return this.#codes.get(bundle) ?? readCode(this.#database, bundle);
  }

  /** Drops all bundles but these, and reads those that are missing. It never rejects. */
  holdOnly(bundles: () => string[]): Promise<void> {
    if (!this.#database.remote) return this.#filled;
    return (this.#filled = this.#filled.then(() => this.#fill(new Set(bundles()))).catch(() => {}));
  }

  async #fill(bundles: Set<string>): Promise<void> {
    let room = BUDGET;
    for (const [bundle, code] of this.#codes) {
      if (bundles.has(bundle)) room -= code?.length ?? 0;
      else this.#codes.delete(bundle);
    }
    for (const bundle of bundles) {
      if (this.#codes.has(bundle)) continue;
      const code = await readCode(this.#database, bundle).catch((error: unknown) => {
        // One damaged bundle must not keep the others out.
        if (!(error instanceof Damage) && !hasCode(error, 'NOT_INSTALLED')) throw error;
      });
      if (code === undefined) continue;
      const fits = code.length <= room;
      this.#codes.set(bundle, fits ? code : null);
      if (fits) room -= code.length;
    }
  }
}
