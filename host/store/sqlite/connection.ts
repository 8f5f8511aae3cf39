import { closeSync, openSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';
import type { Parameter, Sql } from '../sql/database.ts';

type Driver = InstanceType<typeof DatabaseSync>;
type Statement = ReturnType<Driver['prepare']>;

/**
 * One connection to a SQLite file. It never waits for a lock, and fails as `STORE_FAILED`.
 *
 * The last driver for Node 20 cannot finalise a statement, and so keeps a main file open until all
 * are collected. An attached file closes at once. So the file is attached, as `store`, to an empty
 * database in memory. `PRAGMA`, `CREATE` and `sqlite_schema` must name it; tables need not.
 */
export class Connection implements Sql {
  readonly #file: string;
  readonly #database: Driver;
  readonly #statements = new Map<string, Statement>();
  #attached = false;

  constructor(file: string) {
    createPrivately(file);
    this.#file = file;
    // No timeout: SQLite would block the application's thread while it waits.
    this.#database = new DatabaseSync(':memory:', { timeout: 0 });
  }

  async configure(): Promise<void> {
    // Deleted bytes are overwritten, and their pages given back. The vacuum mode can be chosen
    // only while the file is empty.
    const [size] = await this.all<{ page_count: number }>('PRAGMA store.page_count');
    if (size?.page_count === 0) await this.run('PRAGMA store.auto_vacuum = FULL');
    for (const setting of ['journal_mode = WAL', 'synchronous = FULL', 'secure_delete = ON']) {
      await this.all(`PRAGMA store.${setting}`);
    }
  }

  async all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]> {
    try {
      return this.#prepare(statement).all(...parameters) as Row[];
    } catch (error) {
      throw storeError(error);
    }
  }

  async run(statement: string, ...parameters: Parameter[]): Promise<number> {
    try {
      return Number(this.#prepare(statement).run(...parameters).changes);
    } catch (error) {
      throw storeError(error);
    }
  }

  close(): void {
    if (!this.#database.isOpen) return;
    try {
      if (this.#database.isTransaction) this.#database.exec('ROLLBACK');
      if (this.#attached) this.#database.exec('DETACH store');
    } finally {
      this.#database.close();
      this.#statements.clear();
    }
  }

  #prepare(statement: string): Statement {
    // At first use, since it reads the file, which may be locked.
    if (!this.#attached) this.#database.prepare('ATTACH ? AS store').run(this.#file);
    this.#attached = true;
    let prepared = this.#statements.get(statement);
    if (!prepared) this.#statements.set(statement, (prepared = this.#database.prepare(statement)));
    return prepared;
  }
}

/** Closing any descriptor of a file drops the process's locks on it, so an old one is not opened. */
function createPrivately(file: string): void {
  try {
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

export function storeError(cause: unknown): PlugpenError {
  if (cause instanceof PlugpenError) return cause;
  return new PlugpenError('STORE_FAILED', `The store failed: ${messageOf(cause)}`, { cause });
}
