import { z } from 'zod';
import { summarize } from '../catalog/describe.ts';
import { pageLink } from '../dispatch/pages/serve.ts';
import { operations } from '../ground/options/rights.ts';
import type { Host } from '../host.ts';
import { monitoringRoutes } from './monitoring.ts';
import { describeApi } from './openapi.ts';
import { planRequestSchema } from './plans.ts';
import { outdatedPlugin, planOrPlans, pluginSet, uninstallReport } from './results/changes.ts';
import { auditEntry, doctorFinding, tokenInfo } from './results/host.ts';
import { advisoryReport, heldPackage, sbom, searchResult } from './results/packages.ts';
import { anyObject } from './results/parts.ts';
import {
  actionInfo,
  jobInfo,
  menuEntry,
  pluginInfo,
  pluginStats,
  pluginSummary,
  storageUsage,
} from './results/plugins.ts';
import { perform, type Route, route, type Visit } from './route.ts';

const flag = z.stringbool().optional();
const count = z.coerce.number().int().optional();
const anyResult = z.object({ result: z.unknown().optional() });

export const routes: Route[] = [
  route(
    'GET /openapi.json',
    { summary: 'Describe the API', gives: 'This document', result: anyObject },
    ({ base }) => describeApi(routes, base),
  ),
  route(
    'GET /me',
    {
      summary: "Name the token's caller",
      gives: '{ caller, can }',
      result: z.object({ caller: z.string(), can: z.array(z.enum(operations)) }),
    },
    ({ authority }) => ({
      caller: authority.caller,
      can: operations.filter((name) => authority.mayUse(name)),
    }),
  ),
  ...monitoringRoutes,

  route(
    'GET /plugins',
    { summary: 'List the plugins', gives: 'PluginSummary[]', result: z.array(pluginSummary) },
    listing((host) => host.list(), 'name'),
  ),
  route(
    'GET /stats',
    { summary: 'List the stats', gives: 'PluginStats[]', result: z.array(pluginStats) },
    listing((host) => host.stats(), 'name'),
  ),
  route(
    'GET /menu',
    { summary: 'List the menu', gives: 'MenuEntry[]', result: z.array(menuEntry) },
    listing((host) => host.menu(), 'plugin'),
  ),
  route(
    'GET /actions',
    { summary: 'List the actions', gives: 'ActionInfo[]', result: z.array(actionInfo) },
    listing((host) => host.actions(), 'plugin'),
  ),
  route(
    'GET /jobs',
    { summary: 'List the jobs', gives: 'JobInfo[]', result: z.array(jobInfo) },
    listing((host) => host.jobs(), 'plugin'),
  ),
  route(
    'GET /plugins/:name',
    { summary: 'Describe a plugin', gives: 'PluginInfo', result: pluginInfo },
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
      result: z.string(),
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
      result: z.object({ id: z.string(), plan: planOrPlans }),
      status: 201,
      body: planRequestSchema,
    },
    (visit, { body }) => visit.plans.make(visit.caller, visit.authority.caller, body, visit.signal),
  ),
  route(
    'POST /plans/:id/approve',
    { summary: 'Carry out exactly that plan', gives: 'The plan', result: planOrPlans },
    ({ plans, authority }, { id }) => plans.approve(id, authority.caller),
  ),
  route(
    'DELETE /plans/:id',
    { summary: 'Discard a plan', gives: 'null', result: z.null() },
    ({ plans, authority }, { id }) => plans.discard(id, authority.caller),
  ),

  route(
    'DELETE /plugins/:name',
    {
      summary: 'Uninstall a plugin',
      gives: 'UninstallReport',
      result: uninstallReport,
      query: z.strictObject({ keepData: flag, cascade: flag }),
    },
    ({ caller }, { name, query }) => caller.uninstall(name, query),
  ),
  route(
    'DELETE /kept/:name',
    {
      summary: 'Purge the data that an uninstall kept',
      gives: '{ keys, bytes }',
      result: storageUsage,
    },
    ({ caller }, { name }) => caller.purge(name),
  ),
  ...(['enable', 'disable'] as const).map((verb) =>
    route(
      `POST /plugins/:name/${verb}`,
      {
        summary: `Set a plugin to ${verb}d`,
        gives: 'PluginSummary',
        result: pluginSummary,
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
      result: anyObject.nullable(),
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
    {
      summary: 'Set a secret',
      gives: 'null',
      result: z.null(),
      body: z.strictObject({ value: z.string() }),
    },
    ({ caller }, { name, secret, body }) => caller.setSecret(name, secret, body.value),
  ),
  route(
    'DELETE /plugins/:name/secrets/:secret',
    { summary: 'Remove a secret', gives: 'null', result: z.null() },
    ({ caller }, { name, secret }) => caller.setSecret(name, secret, null),
  ),
  route(
    'POST /plugins/:name/actions/:action',
    {
      summary: 'Run an action',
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
    { summary: "Link to a plugin's page", gives: '{ url }', result: z.object({ url: z.string() }) },
    (visit, { name }) => {
      const { assembly, base, token } = visit;
      return runAudited(visit, name, 'page link', async () => ({
        url: await pageLink(assembly, name, { base, token, user: pageUserOf(visit) }),
      }));
    },
  ),

  route(
    'POST /sign-out',
    { summary: "End the caller's links to plugins' pages", gives: 'null', result: z.null() },
    (visit) => visit.host.forUser(pageUserOf(visit)).signOut(),
  ),

  route(
    'GET /audit',
    {
      summary: 'Read the audit log',
      gives: 'AuditEntry[]',
      result: z.array(auditEntry),
      query: z.strictObject({ limit: count, before: count }),
    },
    ({ caller }, { query }) => caller.audit(query),
  ),
  route(
    'GET /outdated',
    { summary: 'Find newer versions', gives: 'OutdatedPlugin[]', result: z.array(outdatedPlugin) },
    ({ caller, signal }) => caller.outdated({ signal }),
  ),
  route(
    'GET /search',
    {
      summary: 'Find plugins in the registries',
      gives: 'SearchResult',
      result: searchResult,
      query: z.strictObject({ text: z.string().optional() }),
    },
    ({ caller, signal }, { query }) => caller.search(query.text, { signal }),
  ),
  route(
    'GET /advisories',
    {
      summary: 'Find known vulnerabilities in what the plugins hold',
      gives: 'AdvisoryReport',
      result: advisoryReport,
    },
    ({ caller, signal }) => caller.advisories({ signal }),
  ),
  route(
    'GET /sbom',
    { summary: 'List all that the plugins hold', gives: 'Sbom', result: sbom },
    ({ caller }) => caller.sbom(),
  ),
  route(
    'GET /why',
    {
      summary: 'Find the plugins that hold a package',
      gives: 'HeldPackage[]',
      result: z.array(heldPackage),
      query: z.strictObject({ package: z.string() }),
    },
    ({ caller }, { query }) => caller.why(query.package),
  ),
  route(
    'GET /export',
    { summary: 'Export the installed set', gives: 'PluginSet', result: pluginSet },
    ({ caller }) => caller.export(),
  ),
  route(
    'POST /doctor',
    {
      summary: 'Check the runtime and the store',
      gives: 'DoctorFinding[]',
      result: z.array(doctorFinding),
    },
    ({ caller }) => caller.doctor(),
  ),
  route(
    'POST /eval',
    {
      summary: 'Run a one-off script',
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
  route(
    'GET /tokens',
    { summary: 'List tokens', gives: 'TokenInfo[]', result: z.array(tokenInfo) },
    ({ caller }) => caller.tokens(),
  ),
  route(
    'DELETE /tokens/:id',
    { summary: 'Revoke a token', gives: 'null', result: z.null() },
    ({ caller }, { id }) => caller.revokeToken(id),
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
