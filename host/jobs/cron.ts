import { Cron } from 'croner';
import type { Manifest } from '../../sdk/manifest.ts';
import type { Sql } from '../store/database.ts';
import { addCronJob, deleteJob, readJobs } from '../store/jobs.ts';

type Declared = Manifest['plugpen']['jobs'][string];

/** The first time after `now` that a job's pattern matches, if it ever does. */
export function nextRun(job: Declared | undefined, now: number): number | undefined {
  if (job?.cron === undefined) return undefined;
  return new Cron(job.cron, { timezone: job.timezone ?? 'UTC' }).nextRun(new Date(now))?.getTime();
}

/** Makes a space's jobs fit a manifest. A repeating job that has not changed keeps its next time. */
export async function alignJobs(
  sql: Sql,
  space: string,
  { plugpen: { jobs } }: Manifest,
  now: number,
): Promise<void> {
  const wanted = new Map(
    Object.entries(jobs).map(([name, job]) => [name, `${job.cron} ${job.timezone ?? 'UTC'}`]),
  );
  for (const { id, name, cron } of await readJobs(sql, space)) {
    if (!Object.hasOwn(jobs, name) || (cron !== null && cron !== wanted.get(name)))
      await deleteJob(sql, id);
    else if (cron !== null) wanted.delete(name);
  }
  for (const [name, cron] of wanted) {
    const dueAt = nextRun(jobs[name], now);
    if (dueAt !== undefined) await addCronJob(sql, space, name, cron, dueAt);
  }
}
