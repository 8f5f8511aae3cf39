import type { JobInfo } from '../../index.ts';
import { countText } from '../../manage/wording.ts';
import type { Command } from '../command.ts';
import { table } from '../format.ts';
import type { Session } from '../session.ts';

export function addJobs(program: Command, session: Session): void {
  program
    .command('jobs')
    .description('list the pending jobs, soonest first, or run those that are due')
    .argument('[plugin]', 'list only those of this plugin')
    .option('--run', 'run the due jobs of all plugins')
    .json('`JobInfo[]`, or with `--run` the count as `{ ran }`')
    .examples('plugpen jobs', 'plugpen jobs my-plugin', 'plugpen jobs --run')
    .action(async (name: string | undefined, { run }: { run?: boolean }, command: Command) => {
      if (!run) return list(session, name);
      if (name !== undefined) command.error('--run is for all plugins, so it takes no name.');
      const ran = await session.withHost((host) => host.runDueJobs());
      // A host that closes leaves the remaining jobs without an error.
      session.signal.throwIfAborted();
      session.report({ ran }, `Ran ${countText(ran, 'job')}`);
    });
}

async function list(session: Session, name: string | undefined): Promise<void> {
  const jobs = await (name === undefined
    ? session.look((host) => host.jobs())
    : session.withHost((host) => host.jobs(name)));
  session.report(jobs, jobs.length > 0 ? jobsText(jobs) : 'No pending jobs');
}

function jobsText(jobs: JobInfo[]): string {
  return table([
    ['DUE', 'PLUGIN', 'JOB', 'REPEATS', 'ID'],
    ...jobs.map(({ dueAt, plugin, job, running, cron, timezone, id }) => [
      dueAt.toISOString(),
      plugin,
      running ? `${job} (running)` : job,
      cron ? `${cron} ${timezone}` : '',
      id,
    ]),
  ]);
}
