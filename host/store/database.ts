/** What the store needs of a database. The logic above this is the same for every dialect. */

export type Parameter = string | number | Uint8Array | null;

export interface Sql {
  /** Statements use `?` for each parameter. */
  all<Row>(statement: string, ...parameters: Parameter[]): Promise<Row[]>;
  /** Gives the number of rows that changed. */
  run(statement: string, ...parameters: Parameter[]): Promise<number>;
}

export type Reader = Pick<Sql, 'all'>;

export interface Database extends Reader {
  /** All or nothing, and durable once it resolves. `work` must await nothing but its `sql`. */
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  /** Runs `work` while no other process that shares the store runs any. A crash ends the turn. */
  exclusive<T>(work: () => Promise<T>): Promise<T>;
  /** Like `exclusive`, but does nothing and gives false if it would have to wait. */
  exclusiveIfFree(work: () => Promise<unknown>): Promise<boolean>;
  /** What is wrong with the database's own structures. */
  problems(): Promise<string[]>;
  /** Clears the files of what was deleted. False if another process's reading prevented that. */
  erase(): Promise<boolean>;
  close(): Promise<void>;
}
