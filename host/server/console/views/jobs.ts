import type { JobInfo } from '../../../index.ts';
import { api, type Wire } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { timeText } from '../format.ts';
import { load } from '../live.ts';
import type { ViewContext } from '../view.ts';
import { badge, pluginLink } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { empty, heading, table } from '../widgets/layout.ts';

export async function jobsView(context: ViewContext): Promise<Child> {
  const jobs = await load(context, () => api<Wire<JobInfo>[]>('GET', 'jobs'));
  return [
    heading(
      'Jobs',
      button('Refresh', () => context.refresh()),
    ),
    jobs.show((all) =>
      all.length > 0
        ? table(['Job', 'Plugin', 'Due', 'Repeats', 'State'], all.map(cellsOf))
        : empty('No jobs are scheduled.'),
    ),
  ];
}

function cellsOf({ plugin, job, dueAt, cron, timezone, running }: Wire<JobInfo>): Child[] {
  return [
    job,
    pluginLink(plugin),
    timeText(dueAt),
    cron ? el('code', {}, `${cron} ${timezone}`) : 'once',
    running ? badge('running', 'good') : badge('waiting'),
  ];
}
