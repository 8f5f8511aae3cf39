/** What the right `view` shows of the plugins. */
import { z } from 'zod';
import type { Host } from '../../host.ts';
import {
  actionInfo,
  jobInfo,
  menuEntry,
  pluginInfo,
  pluginStats,
  pluginSummary,
} from '../results/plugins.ts';
import { perform, type Route, route, type Visit } from '../route.ts';

export const viewingRoutes: Route[] = [
  route(
    'GET /plugins',
    {
      summary: 'List the plugins',
      right: 'view',
      gives: 'PluginSummary[]',
      result: z.array(pluginSummary),
    },
    listing((host) => host.list(), 'name'),
  ),
  route(
    'GET /stats',
    {
      summary: 'List the stats',
      right: 'view',
      gives: 'PluginStats[]',
      result: z.array(pluginStats),
    },
    listing((host) => host.stats(), 'name'),
  ),
  route(
    'GET /menu',
    { summary: 'List the menu', right: 'view', gives: 'MenuEntry[]', result: z.array(menuEntry) },
    listing((host) => host.menu(), 'plugin'),
  ),
  route(
    'GET /actions',
    {
      summary: 'List the actions',
      right: 'view',
      gives: 'ActionInfo[]',
      result: z.array(actionInfo),
    },
    listing((host) => host.actions(), 'plugin'),
  ),
  route(
    'GET /jobs',
    { summary: 'List the jobs', right: 'view', gives: 'JobInfo[]', result: z.array(jobInfo) },
    listing((host) => host.jobs(), 'plugin'),
  ),
  route(
    'GET /plugins/:name',
    { summary: 'Describe a plugin', right: 'view', gives: 'PluginInfo', result: pluginInfo },
    (visit, { name }) =>
      perform(visit, 'view', name, async (operation) => {
        operation.target(name);
        const info = await visit.host.info(name);
        const requiredBy = info.requiredBy.filter((other) => visit.authority.mayManage(other));
        return { ...info, requiredBy };
      }),
  ),
  route(
    'GET /stream',
    {
      summary: 'Follow the host',
      right: 'view',
      gives: 'The events log, warning, pluginError, event, state and progress',
      result: z.string(),
      mediaType: 'text/event-stream',
    },
    (visit) =>
      perform(visit, 'view', '', async () => visit.streams.open(visit.authority, visit.isSignedIn)),
  ),
];

/** A list, less the rows of plugins that the caller's patterns do not cover. */
function listing<Row extends Record<Key, string>, Key extends string>(
  read: (host: Host) => Promise<Row[]>,
  pluginKey: Key,
): (visit: Visit) => Promise<Row[]> {
  return (visit) =>
    perform(visit, 'view', '', async () =>
      (await read(visit.host)).filter((row) => visit.authority.mayManage(row[pluginKey])),
    );
}
