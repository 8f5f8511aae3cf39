/** What runs code: actions, pages and scripts. */
import { z } from 'zod';
import { pageLink } from '../../dispatch/pages/serve.ts';
import { perform, type Route, route, type Visit } from '../route.ts';

const anyResult = z.object({ result: z.unknown().optional() });

export const runningRoutes: Route[] = [
  route(
    'POST /plugins/:name/actions/:action',
    {
      summary: 'Run an action',
      right: 'run',
      gives: '{ result }',
      result: anyResult,
      body: z.strictObject({ input: z.unknown().optional() }),
    },
    (visit, { name, action, body }) =>
      runAudited(visit, name, action, async () => ({
        result: await visit.host.run(name, action, body.input),
      })),
  ),
  route(
    'POST /plugins/:name/page',
    {
      summary: "Link to a plugin's page",
      right: 'run',
      gives: '{ url }',
      result: z.object({ url: z.string() }),
    },
    (visit, { name }) => {
      const { assembly, base, token } = visit;
      return runAudited(visit, name, 'page link', async () => ({
        url: await pageLink(assembly, name, { base, token, user: pageUserOf(visit) }),
      }));
    },
  ),

  route(
    'POST /sign-out',
    {
      summary: "End the caller's links to plugins' pages",
      right: undefined,
      gives: 'null',
      result: z.null(),
    },
    (visit) => visit.host.forUser(pageUserOf(visit)).signOut(),
  ),

  route(
    'POST /eval',
    {
      summary: 'Run a one-off script',
      right: 'eval',
      gives: '{ result }',
      result: anyResult,
      body: z.strictObject({
        source: z.string(),
        dependencies: z.record(z.string(), z.string()).optional(),
      }),
    },
    async ({ caller, signal }, { body: { source, dependencies } }) => ({
      result: await caller.eval(source, { dependencies, signal }),
    }),
  ),
];

/** Whom plugins' pages take a caller for. */
function pageUserOf({ authority }: Visit): string {
  return `caller:${authority.caller}`;
}

function runAudited<T>(
  visit: Visit,
  plugin: string,
  detail: string,
  work: () => Promise<T>,
): Promise<T> {
  return perform(visit, 'run', plugin, async (operation) => {
    operation.target(plugin);
    const result = await work();
    await visit.assembly.database.transaction((sql) => operation.audit(sql, plugin, detail));
    return result;
  });
}
