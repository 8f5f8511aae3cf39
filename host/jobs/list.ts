import type { Parts } from '../parts.ts';
import { readJobs } from '../store/jobs.ts';

export interface JobInfo {
  id: string;
  plugin: string;
  job: string;
  dueAt: Date;
  /** For a job that repeats: its pattern and its time zone. */
  cron: string | undefined;
  running: boolean;
}

export async function listJobs(
  { catalog, store }: Parts,
  plugin: string | undefined,
): Promise<JobInfo[]> {
  const all: JobInfo[] = [];
  for (const { record } of plugin === undefined ? catalog.all() : [catalog.require(plugin)]) {
    if (Object.keys(record.manifest.plugpen.jobs).length === 0) continue;
    for (const { id, name, dueAt, cron, leaseUntil } of await readJobs(
      store.database,
      record.space,
    )) {
      all.push({
        id,
        plugin: record.name,
        job: name,
        dueAt: new Date(dueAt),
        cron: cron ?? undefined,
        running: leaseUntil > Date.now(),
      });
    }
  }
  return all.sort((a, b) => a.dueAt.getTime() - b.dueAt.getTime());
}
