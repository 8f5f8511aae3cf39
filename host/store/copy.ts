/** Copies a SQLite store, whole, into an unused PostgreSQL one. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { PlugpenError } from '../../sdk/errors.ts';
import { nextRevision } from './meta.ts';
import type { Parameter, Reader, Sql } from './sql/database.ts';
import { DATABASE_FILE } from './sqlite/database.ts';
import { openStore } from './store.ts';

/** Few, since one row may be many megabytes. */
const PAGE_ROWS = 16;
/** `hosts` lists the processes that have the store open, which is nothing to carry over. */
const TABLES = `SELECT name FROM store.sqlite_schema WHERE type = 'table' AND name <> 'hosts' ORDER BY name`;
/** These have one row from the start. */
const SEEDED = new Set(['meta', 'spaces']);

/** Gives the number of rows in each table. The source is left as it is. */
export async function copyStore(dir: string, url: string): Promise<Record<string, number>> {
  if (!existsSync(path.join(dir, DATABASE_FILE))) {
    throw new PlugpenError('ARGUMENT_INVALID', `There is no store in ${dir}.`, {
      hint: 'Set `dir` in the configuration to the folder to copy from.',
    });
  }
  const source = await openStore(dir);
  try {
    const target = await openStore(dir, url);
    // The source's writers wait, so that the copy is of one moment.
    return await source.lock
      .hold(() =>
        source.database.transaction((from) =>
          target.database.transaction((to) => copyTables(from, to)),
        ),
      )
      .finally(() => target.close());
  } finally {
    await source.close();
  }
}

async function copyTables(from: Reader, to: Sql): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (const { name } of await from.all<{ name: string }>(TABLES)) {
    if ((await to.run(`DELETE FROM ${name}`)) > Number(SEEDED.has(name))) {
      const message = 'The PostgreSQL store is in use already. Nothing was copied.';
      throw new PlugpenError('ARGUMENT_INVALID', message, {
        hint: 'Name an empty database, or a new schema with `?schema=name`.',
      });
    }
    counts[name] = await copyRows(from, to, name);
  }
  await nextRevision(to);
  return counts;
}

async function copyRows(from: Reader, to: Sql, table: string): Promise<number> {
  const select = `SELECT rowid AS _at, * FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ?`;
  for (let [count, last] = [0, 0]; ;) {
    const rows = await from.all<{ _at: number } & Record<string, Parameter>>(
      select,
      last,
      PAGE_ROWS,
    );
    if (rows.length === 0) return count;
    for (const { _at: at, ...row } of rows) {
      const columns = Object.keys(row);
      const insert = `INSERT INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`;
      count += await to.run(insert, ...Object.values(row));
      last = at;
    }
  }
}
