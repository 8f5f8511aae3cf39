import type { JobInfo } from '../../../index.ts';
import { api, type Wire } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { timeText } from '../format.ts';
import type { ViewContext } from '../view.ts';
import { badge, pluginLink } from '../widgets/badges.ts';
import { button } from '../widgets/controls.ts';
import { empty, heading, table } from '../widgets/layout.ts';

export async function jobsView(context: ViewContext): Promise<Child> {
  const jobs = await api<Wire<JobInfo>[]>('GET', 'jobs');
  const rows = jobs.map(({ plugin, job, dueAt, cron, timezone, running }) => [
    job,
    pluginLink(plugin),
    timeText(dueAt),
    cron ? el('code', {}, `${cron} ${timezone}`) : 'once',
    running ? badge('running', 'good') : badge('waiting'),
  ]);
  return [
    heading(
      'Jobs',
      button('Refresh', () => context.refresh()),
    ),
    rows.length > 0
      ? table(['Job', 'Plugin', 'Due', 'Repeats', 'State'], rows)
      : empty('No jobs are scheduled.'),
  ];
}
