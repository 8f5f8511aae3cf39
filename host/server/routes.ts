import { z } from 'zod';
import { summarize } from '../catalog/describe.ts';
import { pageLink } from '../dispatch/pages/serve.ts';
import { operations } from '../ground/options/rights.ts';
import type { Host } from '../host.ts';
import { monitoringRoutes } from './monitoring.ts';
import { describeApi } from './openapi.ts';
import { planRequestSchema } from './plans.ts';
import { perform, type Route, route, type Visit } from './route.ts';

const flag = z.stringbool().optional();
const count = z.coerce.number().int().optional();

export const routes: Route[] = [
  route('GET /openapi.json', { summary: 'Describe the API', gives: 'This document' }, ({ base }) =>
    describeApi(routes, base),
  ),
  route(
    'GET /me',
    { summary: "Name the token's caller", gives: '{ caller, can }' },
    ({ authority }) => ({
      caller: authority.caller,
      can: operations.filter((name) => authority.mayUse(name)),
    }),
  ),
  ...monitoringRoutes,

  listing('plugins', 'PluginSummary[]', (host) => host.list(), 'name'),
  listing('stats', 'PluginStats[]', (host) => host.stats(), 'name'),
  listing('menu', 'MenuEntry[]', (host) => host.menu(), 'plugin'),
  listing('actions', 'ActionInfo[]', (host) => host.actions(), 'plugin'),
  listing('jobs', 'JobInfo[]', (host) => host.jobs(), 'plugin'),
  route(
    'GET /plugins/:name',
    { summary: 'Describe a plugin', gives: 'PluginInfo' },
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
      gives: 'The events log, warning, pluginError, event, state and progress',
      mediaType: 'text/event-stream',
    },
    (visit) =>
      perform(visit, 'view', '', async () => visit.streams.open(visit.authority, visit.isSignedIn)),
  ),

  route(
    'POST /plans',
    {
      summary: 'Plan a change',
      gives: '{ id, plan }; for sync, plan is a list',
      status: 201,
      body: planRequestSchema,
    },
    (visit, { body }) => visit.plans.make(visit.caller, visit.authority.caller, body, visit.signal),
  ),
  route(
    'POST /plans/:id/approve',
    { summary: 'Carry out exactly that plan', gives: 'The plan' },
    ({ plans, authority }, { id }) => plans.approve(id, authority.caller),
  ),
  route(
    'DELETE /plans/:id',
    { summary: 'Discard a plan', gives: 'null' },
    ({ plans, authority }, { id }) => plans.discard(id, authority.caller),
  ),

  route(
    'DELETE /plugins/:name',
    {
      summary: 'Uninstall a plugin',
      gives: 'UninstallReport',
      query: z.strictObject({ keepData: flag, cascade: flag }),
    },
    ({ caller }, { name, query }) => caller.uninstall(name, query),
  ),
  route(
    'DELETE /kept/:name',
    { summary: 'Purge the data that an uninstall kept', gives: '{ keys, bytes }' },
    ({ caller }, { name }) => caller.purge(name),
  ),
  ...(['enable', 'disable'] as const).map((verb) =>
    route(
      `POST /plugins/:name/${verb}`,
      {
        summary: `Set a plugin to ${verb}d`,
        gives: 'PluginSummary',
        body: z.strictObject({ untilRestart: z.boolean().optional() }),
      },
      async ({ caller, assembly }, { name, body }) => {
        await caller[verb](name, body);
        return summarize(assembly.catalog.require(name));
      },
    ),
  ),
  route(
    'PATCH /plugins/:name/settings',
    {
      summary: 'Change settings, or return them to their defaults',
      gives: 'The settings, or null for a caller that may not view',
      body: z.strictObject({
        set: z.record(z.string(), z.unknown()).default({}),
        reset: z.array(z.string()).default([]),
      }),
    },
    async ({ caller, host, authority }, { name, body }) => {
      const defaults = Object.fromEntries(body.reset.map((key) => [key, undefined]));
      await caller.configure(name, { ...defaults, ...body.set });
      return authority.mayUse('view') ? (await host.info(name)).settings : null;
    },
  ),
  route(
    'PUT /plugins/:name/secrets/:secret',
    { summary: 'Set a secret', gives: 'null', body: z.strictObject({ value: z.string() }) },
    ({ caller }, { name, secret, body }) => caller.setSecret(name, secret, body.value),
  ),
  route(
    'DELETE /plugins/:name/secrets/:secret',
    { summary: 'Remove a secret', gives: 'null' },
    ({ caller }, { name, secret }) => caller.setSecret(name, secret, null),
  ),
  route(
    'POST /plugins/:name/actions/:action',
    {
      summary: 'Run an action',
      gives: '{ result }',
      body: z.strictObject({ input: z.unknown().optional() }),
    },
    (visit, { name, action, body }) =>
      runAudited(visit, name, action, async () => ({
        result: await visit.host.run(name, action, body.input),
      })),
  ),
  route(
    'POST /plugins/:name/page',
    { summary: "Link to a plugin's page", gives: '{ url }' },
    (visit, { name }) => {
      const { assembly, base, token } = visit;
      return runAudited(visit, name, 'page link', async () => ({
        url: await pageLink(assembly, name, { base, token, user: pageUserOf(visit) }),
      }));
    },
  ),

  route(
    'POST /sign-out',
    { summary: "End the caller's links to plugins' pages", gives: 'null' },
    (visit) => visit.host.forUser(pageUserOf(visit)).signOut(),
  ),

  route(
    'GET /audit',
    {
      summary: 'Read the audit log',
      gives: 'AuditEntry[]',
      query: z.strictObject({ limit: count, before: count }),
    },
    ({ caller }, { query }) => caller.audit(query),
  ),
  route(
    'GET /outdated',
    { summary: 'Find newer versions', gives: 'OutdatedPlugin[]' },
    ({ caller, signal }) => caller.outdated({ signal }),
  ),
  route(
    'GET /search',
    {
      summary: 'Find plugins in the registries',
      gives: 'SearchResult',
      query: z.strictObject({ text: z.string().optional() }),
    },
    ({ caller, signal }, { query }) => caller.search(query.text, { signal }),
  ),
  route(
    'GET /advisories',
    { summary: 'Find known vulnerabilities in what the plugins hold', gives: 'AdvisoryReport' },
    ({ caller, signal }) => caller.advisories({ signal }),
  ),
  route('GET /sbom', { summary: 'List all that the plugins hold', gives: 'Sbom' }, ({ caller }) =>
    caller.sbom(),
  ),
  route(
    'GET /why',
    {
      summary: 'Find the plugins that hold a package',
      gives: 'HeldPackage[]',
      query: z.strictObject({ package: z.string() }),
    },
    ({ caller }, { query }) => caller.why(query.package),
  ),
  route('GET /export', { summary: 'Export the installed set', gives: 'PluginSet' }, ({ caller }) =>
    caller.export(),
  ),
  route(
    'POST /doctor',
    { summary: 'Check the runtime and the store', gives: 'DoctorFinding[]' },
    ({ caller }) => caller.doctor(),
  ),
  route(
    'POST /eval',
    {
      summary: 'Run a one-off script',
      gives: '{ result }',
      body: z.strictObject({
        source: z.string(),
        dependencies: z.record(z.string(), z.string()).optional(),
      }),
    },
    async ({ caller, signal }, { body: { source, dependencies } }) => ({
      result: await caller.eval(source, { dependencies, signal }),
    }),
  ),
  route('GET /tokens', { summary: 'List tokens', gives: 'TokenInfo[]' }, ({ caller }) =>
    caller.tokens(),
  ),
  route('DELETE /tokens/:id', { summary: 'Revoke a token', gives: 'null' }, ({ caller }, { id }) =>
    caller.revokeToken(id),
  ),
];

/** A list, less the rows of plugins that the caller's patterns do not cover. */
function listing<Key extends string>(
  name: string,
  gives: string,
  read: (host: Host) => Promise<Record<NoInfer<Key>, string>[]>,
  pluginKey: Key,
): Route {
  return route(`GET /${name}`, { summary: `List the ${name}`, gives }, (visit) =>
    perform(visit, 'view', '', async () =>
      (await read(visit.host)).filter((row) => visit.authority.mayManage(row[pluginKey])),
    ),
  );
}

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
