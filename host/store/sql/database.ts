/** What the store needs of a database. The logic above this is the same for every dialect. */
import type { BUSY } from './backoff.ts';

export type Parameter = string | number | Uint8Array | null;

export interface Sql {
  /** Statements use `?` for each parameter. */
  all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]>;
  /** Gives the number of rows that changed. */
  run(statement: string, ...parameters: Parameter[]): Promise<number>;
}

export type Reader = Pick<Sql, 'all'>;

export interface Database extends Reader {
  /** Whether it is on a server, which may be away for a while, and whose hosts share no disk. */
  readonly remote: boolean;
  /**
   * All or nothing, and durable once it resolves. `work` must await nothing but its `sql`. No other
   * transaction runs beside it, unless both name the `spaces` that they touch, and share none.
   * Fails with `STORE_TOO_NEW`, before `work`, once a newer Plugpen has migrated the store.
   */
  transaction<T>(work: (sql: Sql) => Promise<T>, spaces?: string[]): Promise<T>;
  /**
   * Runs `work` under a lock between processes, which ends if its holder dies. Work that is
   * `optional` may also be left out when the lock is out of order.
   */
  tryLock<T>(work: () => Promise<T>, optional: boolean): Promise<T | typeof BUSY>;
  /** The version of the schema, or 0 for a new store. */
  readFormat(sql: Reader): Promise<number>;
  /** Runs statements that are written in SQLite's types, and notes the version that they reach. */
  changeFormat(sql: Sql, version: number, statements: string[]): Promise<void>;
  /** Calls `onChange` when the revision or the format may have risen, or a job has been added. */
  watch(onChange: () => void): void;
  /** What is wrong with the database's own structures. */
  problems(): Promise<string[]>;
  /** Clears the files of what was deleted. False if another process's reading prevented that. */
  erase(): Promise<boolean>;
  close(): Promise<void>;
}
