/** What each plugin has used and done wrong, over all runs and all hosts. */
import { z } from 'zod';
import { readable } from './damage.ts';
import type { Reader, Sql } from './sql/database.ts';

export interface Counters {
  calls: number;
  errors: number;
  cpuMs: number;
  /** Isolates that ended without being stopped: by a breach, or with their runner. */
  restarts: number;
  /** How often it broke a limit on its CPU, memory or time. */
  breaches: number;
}

export interface HealthRow extends Counters {
  plugin: string;
  memoryBytes: number;
}

export async function readHealth(sql: Reader): Promise<Map<string, HealthRow>> {
  const rows = await sql.all<HealthRow>(
    `SELECT plugin, calls, errors, cpu_ms AS "cpuMs", restarts, breaches, memory_bytes AS "memoryBytes" FROM health`,
  );
  return new Map(rows.map((row) => [row.plugin, row]));
}

export async function addCounters(
  sql: Sql,
  plugin: string,
  more: Counters,
  memoryBytes: number | undefined,
): Promise<void> {
  await sql.run(
    `UPDATE health SET calls = calls + ?, errors = errors + ?, cpu_ms = cpu_ms + ?,
       restarts = restarts + ?, breaches = breaches + ?, memory_bytes = COALESCE(?, memory_bytes)
     WHERE plugin = ?`,
    more.calls,
    more.errors,
    more.cpuMs,
    more.restarts,
    more.breaches,
    memoryBytes ?? null,
    plugin,
  );
}

/** Notes a breach now, and gives how many there have been in the last `windowMs`. */
export async function addBreach(sql: Sql, plugin: string, windowMs: number): Promise<number> {
  const [row] = await sql.all<{ recent: string }>(
    'SELECT recent FROM health WHERE plugin = ?',
    plugin,
  );
  const now = Date.now();
  const times = readable(row?.recent, z.array(z.number()).parse) ?? [];
  const recent = [...times.filter((time) => now - time < windowMs), now];
  await sql.run('UPDATE health SET recent = ? WHERE plugin = ?', JSON.stringify(recent), plugin);
  return recent.length;
}

export async function forgiveBreaches(sql: Sql, plugin: string): Promise<void> {
  await sql.run(`UPDATE health SET recent = '[]' WHERE plugin = ?`, plugin);
}
