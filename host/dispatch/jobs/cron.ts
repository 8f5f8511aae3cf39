import { Cron } from 'croner';
import type { JobDeclaration } from '../../../sdk/api/declarations.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { Manifest } from '../../../sdk/manifest/manifest.ts';
import { addCronJob, deleteJob, readJobs } from '../../store/jobs.ts';
import type { Sql } from '../../store/sql/database.ts';

/** Each is searched for through a thousand years, which takes milliseconds. */
const MAX_NEVER_DUE = 20;

/** The first time after `now` that a job's pattern matches, if it ever does. */
export function nextRun(job: JobDeclaration | undefined, now: number): number | undefined {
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
  let neverDue = 0;
  for (const [name, cron] of wanted) {
    const dueAt = nextRun(jobs[name], now);
    if (dueAt !== undefined) await addCronJob(sql, space, name, cron, dueAt);
    else if (jobs[name]?.cron !== undefined && ++neverDue > MAX_NEVER_DUE) {
      const message = `More than ${MAX_NEVER_DUE} jobs have a cron pattern that no date to come matches.`;
      throw new PlugpenError('MANIFEST_INVALID', message);
    }
  }
}
