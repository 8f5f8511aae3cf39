import type { Catalog, Installed } from '../catalog/catalog.ts';
import type { Follower } from '../catalog/follower.ts';
import { BUCKETS_MS, type Tally, tallyOf } from '../catalog/tally.ts';
import type { Bus } from '../dispatch/events/bus.ts';
import type { Scheduler } from '../dispatch/jobs/scheduler.ts';
import { waitAtMost } from '../ground/deadline.ts';
import type { Work } from '../ground/work.ts';
import type { Supervisor } from '../sandbox/supervisor/supervisor.ts';
import { countJobs, type JobCounts } from '../store/jobs.ts';
import type { Database } from '../store/sql/database.ts';
import { type Family, prometheusText, type Sample } from './prometheus.ts';

const STORE_WAIT_MS = 1000;

interface Needs {
  work: Work;
  database: Database;
  supervisor: Supervisor;
  catalog: Catalog;
  follower: Follower;
  bus: Bus;
  scheduler: Scheduler;
}

/** One plugin's figures. */
interface Row extends Installed {
  tally: Tally;
  isRunning: boolean;
  events: number;
  jobs: JobCounts | undefined;
}

/** The names are promised to dashboards, as a route is to its clients. */
const FIGURES: [name: string, help: string, read: (row: Row) => number | undefined][] = [
  ['calls_total', 'Calls of handlers of any kind.', ({ tally }) => tally.calls],
  ['call_errors_total', 'Calls that failed.', ({ tally }) => tally.errors],
  ['cpu_seconds_total', 'CPU time in isolates.', ({ tally }) => tally.cpuMs / 1000],
  ['breaches_total', 'Limits that were passed.', ({ tally }) => tally.breaches],
  ['restarts_total', 'Isolates that ended without being stopped.', ({ tally }) => tally.restarts],
  [
    'memory_bytes',
    "The running isolate's heap and buffers.",
    ({ tally, isRunning }) => (isRunning ? tally.memoryBytes : 0),
  ],
  ['calls_waiting', 'Calls that wait for a start, a change or room.', (row) => row.plugin.waiting],
  ['events_waiting', 'Events whose handler has not begun.', ({ events }) => events],
  ['jobs_pending', 'Jobs in the store, the same on all its hosts.', ({ jobs }) => jobs?.pending],
  ['jobs_due', 'Pending jobs that are due and that no host is running.', ({ jobs }) => jobs?.due],
];

/** The metrics of the plugins that `sees` covers. If the store fails, only jobs are left out. */
export function readMetrics(
  needs: Needs,
  sees: (plugin: string) => boolean = () => true,
): Promise<string> {
  const { work, supervisor, catalog, follower, bus } = needs;
  return work.run(async () => {
    const [jobs] = await Promise.all([jobsIfQuick(needs), supervisor.measure(), follower.glance()]);
    const rows = catalog
      .all()
      .filter(({ record }) => sees(record.name))
      .map((installed) => ({
        ...installed,
        tally: tallyOf(installed.plugin),
        isRunning: supervisor.pidOf(installed.plugin) !== undefined,
        events: bus.waitingFor(installed.plugin),
        jobs: jobs && (jobs.get(installed.record.name) ?? { pending: 0, due: 0 }),
      }));
    return prometheusText(familiesOf(rows, jobs !== undefined));
  });
}

async function jobsIfQuick(needs: Needs): Promise<Map<string, JobCounts> | undefined> {
  let jobs: Map<string, JobCounts> | undefined;
  const counted = countJobs(needs.database, needs.scheduler.now()).then((all) => (jobs = all));
  await waitAtMost(STORE_WAIT_MS, counted).catch(() => {});
  return jobs;
}

function familiesOf(rows: Row[], isStoreUp: boolean): Family[] {
  return [
    {
      name: 'plugpen_store_up',
      type: 'gauge',
      help: 'Whether the store answered this scrape.',
      samples: [{ labels: {}, value: Number(isStoreUp) }],
    },
    {
      name: 'plugpen_plugin_info',
      type: 'gauge',
      help: 'An installed plugin.',
      samples: rows.map(({ record: { name, manifest }, status: { state } }) => ({
        labels: { plugin: name, version: manifest.version, state },
        value: 1,
      })),
    },
    ...FIGURES.map(([name, help, read]): Family => ({
      name: `plugpen_${name}`,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      help,
      samples: rows.flatMap((row) => {
        const value = read(row);
        return value === undefined ? [] : { labels: { plugin: row.record.name }, value };
      }),
    })),
    {
      name: 'plugpen_call_duration_seconds',
      type: 'histogram',
      help: 'Time to an answer. Plugins that a hook reaches together each get their joint time.',
      samples: rows.flatMap(histogramOf),
    },
  ];
}

function histogramOf({ record: { name: plugin }, tally }: Row): Sample[] {
  let count = 0;
  const buckets = BUCKETS_MS.map((ms, at): Sample => ({
    suffix: '_bucket',
    labels: { plugin, le: ms === Infinity ? '+Inf' : String(ms / 1000) },
    value: (count += tally.buckets[at] ?? 0),
  }));
  return [
    ...buckets,
    { suffix: '_sum', labels: { plugin }, value: tally.totalMs / 1000 },
    { suffix: '_count', labels: { plugin }, value: count },
  ];
}
