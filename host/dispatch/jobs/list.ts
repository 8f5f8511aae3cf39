import type { Catalog } from '../../catalog/catalog.ts';
import { readJobs } from '../../store/jobs.ts';
import type { Database } from '../../store/sql/database.ts';

/** A job that is waiting or running, as `host.jobs` lists it. */
export interface JobInfo {
  id: string;
  plugin: string;
  job: string;
  dueAt: Date;
  /** Both are given for a job that repeats. */
  cron: string | undefined;
  timezone: string | undefined;
  running: boolean;
}

export async function listJobs(
  { catalog, database }: { catalog: Catalog; database: Database },
  plugin: string | undefined,
): Promise<JobInfo[]> {
  const all: JobInfo[] = [];
  for (const { record } of plugin === undefined ? catalog.all() : [catalog.require(plugin)]) {
    const { jobs } = record.manifest.plugpen;
    if (Object.keys(jobs).length === 0) continue;
    for (const { id, name, dueAt, cron, leaseUntil } of await readJobs(database, record.space)) {
      const repeating = cron === null ? undefined : jobs[name];
      all.push({
        id,
        plugin: record.name,
        job: name,
        dueAt: new Date(dueAt),
        cron: repeating?.cron,
        timezone: repeating && (repeating.timezone ?? 'UTC'),
        running: leaseUntil > Date.now(),
      });
    }
  }
  return all.sort((a, b) => a.dueAt.getTime() - b.dueAt.getTime());
}
