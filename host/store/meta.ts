import type { Reader, Sql } from './sql/database.ts';

export interface Meta {
  /** Rises with every change to any plugin's record. */
  revision: number;
  /** 1 from the start of an operation until its leftovers are swept. */
  unswept: number;
}

export async function readMeta(sql: Reader): Promise<Meta> {
  const [row] = await sql.all<Meta>('SELECT revision, unswept FROM meta');
  return row ?? { revision: 0, unswept: 0 };
}

export async function nextRevision(sql: Sql): Promise<number> {
  await sql.run('UPDATE meta SET revision = revision + 1');
  return (await readMeta(sql)).revision;
}

/** Has the hosts that watch the store look at it. This fires PostgreSQL's trigger, and writes nothing. */
export async function announce(sql: Sql): Promise<void> {
  await sql.run('UPDATE meta SET revision = revision WHERE 1 = 0');
}

export async function setUnswept(sql: Sql, unswept: boolean): Promise<void> {
  await sql.run('UPDATE meta SET unswept = ? WHERE unswept <> ?', Number(unswept), Number(unswept));
}
