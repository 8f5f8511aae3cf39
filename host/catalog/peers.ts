import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../store/sql/database.ts';

/** A host that has not noticed a change after this long is taken to be gone. */
const NOTICE_MS = 1500;

/**
 * The other hosts on the same store. Before changing a plugin, a host waits for them to stop it, so
 * that none of their calls fails. That is a courtesy: a host that misses it can still not write to
 * data that has been migrated or removed.
 */
export class Peers {
  readonly #database: Database;
  readonly #id = randomUUID();

  constructor(database: Database) {
    this.#database = database;
  }

  /** Says that this host has seen the store at `seen`, and has acted on it up to `settled`. */
  async report(seen: number, settled: number): Promise<void> {
    const upsert = `INSERT INTO hosts VALUES (?, ?, ?)
      ON CONFLICT (id) DO UPDATE SET seen = excluded.seen, settled = excluded.settled`;
    await this.#database.transaction((sql) => sql.run(upsert, this.#id, seen, settled));
  }

  async leave(): Promise<void> {
    await this.#database.transaction((sql) => sql.run('DELETE FROM hosts WHERE id = ?', this.#id));
  }

  async exist(): Promise<boolean> {
    return (
      (await this.#database.all('SELECT id FROM hosts WHERE id <> ? LIMIT 1', this.#id)).length > 0
    );
  }

  /** Waits until the others have acted on `revision`, which may take them `drainMs`. */
  async settle(revision: number, drainMs: number): Promise<void> {
    const started = performance.now();
    for (;;) {
      const behind = await this.#database.all<{ id: string; seen: number }>(
        'SELECT id, seen FROM hosts WHERE id <> ? AND settled < ?',
        this.#id,
        revision,
      );
      if (behind.length === 0) return;
      const waited = performance.now() - started;
      for (const { id, seen } of behind) {
        if (waited < NOTICE_MS + (seen < revision ? 0 : drainMs)) continue;
        await this.#database.transaction((sql) => sql.run('DELETE FROM hosts WHERE id = ?', id));
      }
      await sleep(10);
    }
  }
}
