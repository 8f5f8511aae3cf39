import { setImmediate } from 'node:timers/promises';
import { sizeOf } from '../../sdk/codec/encoded.ts';
import { applyWrites, type Write, type WriteResult } from './entries.ts';
import type { Database } from './sql/database.ts';

/** A transaction blocks the application's thread, so a batch closes at about this much work. */
const MAX_BATCH_SIZE = 4 * 2 ** 20;
const SIZE_PER_CHANGE = 2048;

interface Batch {
  writes: Write[];
  size: number;
  results: Promise<WriteResult[]>;
}

/** Commits the writes that arrive together in one transaction, so they share one wait for the disk. */
export class GroupCommit {
  readonly #database: Database;
  /** For each space, the end of the last batch that writes to it. */
  readonly #unsettled = new Map<string, Promise<void>>();
  #open: Batch | undefined;
  #last: Promise<void> = Promise.resolve();

  constructor(database: Database) {
    this.#database = database;
  }

  /** Resolves once the write is durable, with false if a version did not match. */
  async write(write: Write): Promise<boolean> {
    const batch = this.#open && this.#open.size < MAX_BATCH_SIZE ? this.#open : this.#openBatch();
    const index = batch.writes.push(write) - 1;
    for (const { value } of write.changes) batch.size += SIZE_PER_CHANGE + sizeOf(value ?? '');
    this.#unsettled.set(write.space, this.#last);

    const result = (await batch.results)[index];
    if (typeof result !== 'boolean') throw result;
    return result;
  }

  /** What a read must wait for in order to see the writes that came before it. */
  settled(space: string): Promise<void> | undefined {
    return this.#unsettled.get(space);
  }

  flush(): Promise<void> {
    return this.#last;
  }

  #openBatch(): Batch {
    const writes: Write[] = [];
    const results = this.#last.then(async () => {
      await setImmediate();
      if (this.#open?.writes === writes) this.#open = undefined;
      return this.#database.transaction(
        (sql) => applyWrites(sql, writes),
        writes.map(({ space }) => space),
      );
    });
    const forget = (): void => {
      for (const { space } of writes) {
        if (this.#unsettled.get(space) === end) this.#unsettled.delete(space);
      }
    };
    const end = results.then(forget, forget);
    this.#last = end;
    return (this.#open = { writes, size: 0, results });
  }
}
