/** Jobs belong to a space, so those that a lifecycle function schedules commit with its data. */
import { randomUUID } from 'node:crypto';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Limits, MB } from '../../sdk/limits.ts';
import { spaceGone, type StoredValue, toColumns, valueOf } from './entries.ts';
import { announce } from './meta.ts';
import type { Reader, Sql } from './sql/database.ts';

export interface Job {
  id: string;
  name: string;
  dueAt: number;
  /** For a job that repeats: its pattern and time zone. */
  cron: string | null;
  /** Until when some host is running it. */
  leaseUntil: number;
  /** How often the store has failed it; or -1 if it was cancelled while it ran. */
  attempts: number;
}

const COLUMNS = 'id, name, due_at AS "dueAt", cron, lease_until AS "leaseUntil", attempts';
/** An empty BLOB would be bound as NULL, so no data is stored in the tagged form of `undefined`. */
const UNDEFINED = '!["undefined"]';
const INSERT =
  'INSERT INTO jobs (space, id, name, due_at, cron, size, text, bytes) VALUES (?, ?, ?, ?, ?, ?, ?, ?)';

export async function addJob(
  sql: Sql,
  job: { space: string; name: string; dueAt: number; data: Encoded },
  limits: Limits,
): Promise<string> {
  const { text, bytes, size } = toColumns(job.data || UNDEFINED);
  await touch(sql, job.space);
  const totals =
    'SELECT COUNT(*) AS count, COALESCE(SUM(size), 0) AS size FROM jobs WHERE space = ? AND cron IS NULL';
  const [used = { count: 0, size: 0 }] = await sql.all<{ count: number; size: number }>(
    totals,
    job.space,
  );
  if (used.count >= limits.jobs || used.size + size > limits.storageMb * MB) {
    const message = `More than ${limits.jobs} pending jobs (limits.jobs), or ${limits.storageMb} MB of their data.`;
    throw new PlugpenError('QUOTA_EXCEEDED', message);
  }
  const id = randomUUID();
  await sql.run(INSERT, job.space, id, job.name, job.dueAt, null, size, text, bytes);
  await announce(sql);
  return id;
}

export async function addCronJob(
  sql: Sql,
  space: string,
  name: string,
  cron: string,
  dueAt: number,
): Promise<void> {
  const { text, bytes, size } = toColumns(UNDEFINED);
  await sql.run(INSERT, space, randomUUID(), name, dueAt, cron, size, text, bytes);
}

/** False if there is no such job, if it repeats, or if it is running, which it does to its end. */
export async function cancelJob(
  sql: Sql,
  space: string,
  id: string,
  now: number,
): Promise<boolean> {
  await touch(sql, space);
  const job = 'space = ? AND id = ? AND cron IS NULL';
  const waiting = `DELETE FROM jobs WHERE ${job} AND attempts >= 0 AND lease_until <= ?`;
  if ((await sql.run(waiting, space, id, now)) > 0) return true;
  // The row of a running one stays, since its lease keeps the next from overlapping it.
  await sql.run(`UPDATE jobs SET attempts = -1 WHERE ${job}`, space, id);
  return false;
}

export function readJobs(sql: Reader, space: string): Promise<Job[]> {
  return sql.all(
    `SELECT ${COLUMNS} FROM jobs WHERE space = ? AND attempts >= 0 ORDER BY due_at, id`,
    space,
  );
}

/** Each kind of job that has one due by `time`, with the earliest. */
export function readDue(
  sql: Reader,
  time: number,
): Promise<{ plugin: string; space: string; name: string; dueAt: number }[]> {
  return sql.all(
    `SELECT p.name AS plugin, j.space, j.name, MIN(j.due_at) AS "dueAt" FROM jobs j JOIN plugins p ON p.space = j.space
     WHERE j.due_at <= ? GROUP BY p.name, j.space, j.name`,
    time,
  );
}

export interface JobCounts {
  pending: number;
  /** Those whose time has come, and that no host is running. */
  due: number;
}

/** By plugin. One without jobs is left out. */
export async function countJobs(sql: Reader, now: number): Promise<Map<string, JobCounts>> {
  const rows = await sql.all<JobCounts & { plugin: string }>(
    `SELECT p.name AS plugin, COUNT(*) AS pending, COUNT(*) FILTER (WHERE j.due_at <= ? AND j.lease_until <= ?) AS due
     FROM jobs j JOIN plugins p ON p.space = j.space WHERE j.attempts >= 0 GROUP BY p.name`,
    now,
    now,
  );
  return new Map(rows.map((row) => [row.plugin, row]));
}

/** When the first job after `time` is due. */
export async function readNextDue(sql: Reader, time: number): Promise<number | undefined> {
  const select = 'SELECT MIN(due_at) AS "dueAt" FROM jobs WHERE due_at > ?';
  return (await sql.all<{ dueAt: number | null }>(select, time))[0]?.dueAt ?? undefined;
}

export async function isLeased(
  sql: Reader,
  space: string,
  name: string,
  now: number,
): Promise<boolean> {
  const select = 'SELECT id FROM jobs WHERE space = ? AND name = ? AND lease_until > ? LIMIT 1';
  return (await sql.all(select, space, name, now)).length > 0;
}

/** Takes the earliest due job of a kind, unless some host is running one of that kind. */
export async function claimJob(
  sql: Sql,
  space: string,
  name: string,
  at: { due: number; now: number; leaseUntil: number },
): Promise<(Job & { data: Encoded }) | undefined> {
  if (await isLeased(sql, space, name, at.now)) return undefined;
  await sql.run('DELETE FROM jobs WHERE space = ? AND name = ? AND attempts < 0', space, name);
  const select = `SELECT ${COLUMNS}, text, bytes FROM jobs WHERE space = ? AND name = ? AND due_at <= ? ORDER BY due_at LIMIT 1`;
  const [row] = await sql.all<Job & StoredValue>(select, space, name, at.due);
  if (!row) return undefined;
  await extendLease(sql, row.id, at.leaseUntil);
  return { ...row, data: valueOf(row) };
}

// These go by id alone, since a migration may have copied the job to another space.

export async function extendLease(sql: Sql, id: string, until: number): Promise<void> {
  await sql.run('UPDATE jobs SET lease_until = ? WHERE id = ?', until, id);
}

export async function postponeJob(
  sql: Sql,
  id: string,
  dueAt: number,
  attempts: number,
): Promise<void> {
  await sql.run('DELETE FROM jobs WHERE id = ? AND attempts < 0', id);
  await sql.run(
    'UPDATE jobs SET due_at = ?, attempts = ?, lease_until = 0 WHERE id = ?',
    dueAt,
    attempts,
    id,
  );
}

export async function deleteJob(sql: Sql, id: string): Promise<void> {
  await sql.run('DELETE FROM jobs WHERE id = ?', id);
}

export async function deleteJobsIn(sql: Sql, space: string): Promise<void> {
  await sql.run('DELETE FROM jobs WHERE space = ?', space);
}

/** Counts as a write, so that a migration notices it. */
async function touch(sql: Sql, space: string): Promise<void> {
  if ((await sql.run('UPDATE spaces SET version = version + 1 WHERE id = ?', space)) === 0)
    throw spaceGone();
}
