import type { Encoded } from '../../../sdk/codec/encoded.ts';
import { hasCode, PlugpenError } from '../../../sdk/errors.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { tallyTrip } from '../../catalog/tally.ts';
import { Chore } from '../../ground/chore.ts';
import type { Notifications } from '../../ground/notifications.ts';
import type { Work } from '../../ground/work.ts';
import type { Plugin } from '../../sandbox/plugin.ts';
import type { Supervisor } from '../../sandbox/supervisor/supervisor.ts';
import {
  claimJob,
  deleteJob,
  extendLease,
  isLeased,
  type Job,
  postponeJob,
  readDue,
  readNextDue,
} from '../../store/jobs.ts';
import type { Database, Sql } from '../../store/sql/database.ts';
import { nextRun } from './cron.ts';

/** Between looks while a job is due: it may wait for room, or run on a host that dies. */
const POLL_MS = 250;
/** Timers notice neither a step of the clock nor a machine's sleep, so none is set for longer. */
const CLOCK_CHECK_MS = 5000;
/** If a host dies, another takes its job after this long. */
const LEASE_MS = 8000;
const MAX_RUNNING = 32;
const MAX_RUNNING_OF_ONE = 8;
/** For a job that failed because the store did. Any other failure is final. */
const MAX_ATTEMPTS = 5;
const RETRY_MS = 1000;

interface Needs {
  database: Database;
  catalog: Catalog;
  supervisor: Supervisor;
  notifications: Notifications;
  work: Work;
}

/** Runs due jobs. The store says which are due and who is running them, so any host may. */
export class Scheduler {
  /** How far the test kit has moved the clock ahead. */
  skewMs = 0;
  readonly #needs: Needs;
  /** By plugin and job name. */
  readonly #running = new Map<string, Promise<number>>();
  readonly #looks: Chore;
  readonly #alarm: Chore;
  #alarmAt = Infinity;
  #started = false;

  constructor(needs: Needs) {
    this.#needs = needs;
    this.#looks = new Chore(needs.work, () => this.#lookAndPlan());
    this.#alarm = new Chore(needs.work, async () => this.#checkAlarm());
  }

  now(): number {
    return Date.now() + this.skewMs;
  }

  start(): void {
    this.#started = true;
    this.#needs.catalog.onChange(() => this.wake());
    this.wake();
  }

  /** Looks at the store soon, since its jobs may have changed. */
  wake(): void {
    if (this.#started) this.#looks.within(POLL_MS);
  }

  /** Looks at the store at the time when a job is due. */
  wakeAt(time: number): void {
    if (!this.#started) return;
    this.#alarmAt = Math.min(this.#alarmAt, time);
    this.#checkAlarm();
  }

  /** Runs every job that is due now, and gives how many that was. */
  async runDue(): Promise<number> {
    const until = this.now();
    let total = 0;
    for (;;) {
      await this.#look(until, until);
      const counts = await Promise.all(this.#running.values());
      const ran = counts.reduce((sum, count) => sum + count, 0);
      if (ran === 0) return total;
      total += ran;
    }
  }

  #checkAlarm(): void {
    if (this.#alarmAt === Infinity) return;
    const delayMs = this.#alarmAt - this.now();
    if (delayMs > 0) return this.#alarm.within(Math.min(delayMs, CLOCK_CHECK_MS));
    this.#alarmAt = Infinity;
    this.#looks.within(0);
  }

  async #lookAndPlan(): Promise<void> {
    const { database } = this.#needs;
    const now = this.now();
    let next = await readNextDue(database, -1);
    if (next !== undefined && next <= now) {
      if (await this.#look(now)) this.wake();
      next = await readNextDue(database, now);
    }
    if (next !== undefined) this.wakeAt(next);
  }

  /** Starts on the jobs that are due by `time`, and says whether there are any. */
  async #look(time: number, until?: number): Promise<boolean> {
    const { database, catalog, work } = this.#needs;
    const due = (await readDue(database, time)).filter(
      ({ plugin }) => catalog.find(plugin)?.status.state === 'enabled',
    );
    for (const { plugin: owner, name } of due.sort((a, b) => a.dueAt - b.dueAt)) {
      const key = `${owner} ${name}`;
      if (this.#running.size >= MAX_RUNNING) break;
      if (this.#running.has(key)) continue;
      const own = [...this.#running.keys()].filter((other) => other.startsWith(`${owner} `));
      if (own.length >= MAX_RUNNING_OF_ONE) continue;
      // A job that cannot be claimed or settled now is still in the store for the next look.
      const running = work.run(() => this.#runAll(owner, name, until)).catch(() => 0);
      this.#running.set(
        key,
        running.finally(() => this.#running.delete(key)),
      );
    }
    return due.length > 0;
  }

  /** One after another, so that a job never overlaps itself. */
  async #runAll(owner: string, name: string, until: number | undefined): Promise<number> {
    const { database, catalog, work } = this.#needs;
    const due = until ?? this.now();
    for (let ran = 0; ; ran++) {
      const plugin = catalog.find(owner)?.plugin;
      if (!plugin || plugin.refusal || plugin.successor || work.closed) return ran;
      const { space } = plugin.program;
      const now = Date.now();
      if (await isLeased(database, space, name, now)) return ran;
      const job = await database.transaction((sql) =>
        claimJob(sql, space, name, { due, now, leaseUntil: now + LEASE_MS }),
      );
      if (!job) return ran;
      await this.#run(plugin, job);
    }
  }

  async #run(plugin: Plugin, job: Job & { data: Encoded }): Promise<void> {
    const { database, supervisor, notifications } = this.#needs;
    const renew = (): Promise<void> =>
      database.transaction((sql) => extendLease(sql, job.id, Date.now() + LEASE_MS));
    const renewing = setInterval(() => renew().catch(() => {}), LEASE_MS / 4).unref();
    const beganAt = performance.now();
    const { error, absent } = await supervisor
      .trip([plugin], 0, job.data, { target: targetOf('jobs', job.name), mode: 'notify' })
      .then((reached) => {
        tallyTrip([plugin], 0, reached, beganAt);
        return reached;
      })
      .catch((thrown: unknown) => ({ error: thrown, absent: true }))
      .finally(() => clearInterval(renewing));
    if (error instanceof PlugpenError && !(absent && error.code !== 'RUNTIME_UNAVAILABLE'))
      notifications.emit('pluginError', error);

    const now = this.now();
    const retry = hasCode(error, 'STORE_FAILED') && job.attempts + 1 < MAX_ATTEMPTS;
    // Counted from now, so that the times that were missed make one run and not many.
    const next =
      job.cron === null ? undefined : nextRun(plugin.program.manifest.plugpen.jobs[job.name], now);
    await this.#settle((sql) => {
      if (absent) return postponeJob(sql, job.id, now + RETRY_MS, job.attempts);
      if (retry)
        return postponeJob(sql, job.id, now + RETRY_MS * 2 ** job.attempts, job.attempts + 1);
      return next === undefined ? deleteJob(sql, job.id) : postponeJob(sql, job.id, next, 0);
    });
  }

  /** Outlasts a short absence of the store, since a job that is not settled runs again. */
  async #settle(outcome: (sql: Sql) => Promise<void>): Promise<void> {
    const { database, work } = this.#needs;
    for (const end = performance.now() + LEASE_MS / 2; ; await work.pause(POLL_MS)) {
      try {
        return await database.transaction(outcome);
      } catch (error) {
        if (work.closed || performance.now() > end) throw error;
      }
    }
  }
}
