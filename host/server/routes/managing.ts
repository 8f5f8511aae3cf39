/** Changes to plugins. */
import { z } from 'zod';
import { summarize } from '../../catalog/describe.ts';
import { planRequestSchema } from '../plans.ts';
import { planOrPlans, uninstallReport } from '../results/changes.ts';
import { anyObject } from '../results/parts.ts';
import { pluginSummary, storageUsage } from '../results/plugins.ts';
import { type Route, route } from '../route.ts';

const flag = z.stringbool().optional();

export const managingRoutes: Route[] = [
  route(
    'POST /plans',
    {
      summary: 'Plan a change',
      right: 'planned',
      gives: '{ id, plan }; for sync, plan is a list',
      result: z.object({ id: z.string(), plan: planOrPlans }),
      status: 201,
      body: planRequestSchema,
    },
    (visit, { body }) => visit.plans.make(visit.caller, visit.authority.caller, body, visit.signal),
  ),
  route(
    'POST /plans/:id/approve',
    {
      summary: 'Carry out exactly that plan',
      right: 'planned',
      gives: 'The plan',
      result: planOrPlans,
    },
    ({ plans, authority }, { id }) => plans.approve(id, authority.caller),
  ),
  route(
    'DELETE /plans/:id',
    { summary: 'Discard a plan', right: 'planned', gives: 'null', result: z.null() },
    ({ plans, authority }, { id }) => plans.discard(id, authority.caller),
  ),

  route(
    'DELETE /plugins/:name',
    {
      summary: 'Uninstall a plugin',
      right: 'uninstall',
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
      right: 'purge',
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
        right: verb,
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
      right: 'configure',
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
      right: 'setSecret',
      gives: 'null',
      result: z.null(),
      body: z.strictObject({ value: z.string() }),
    },
    ({ caller }, { name, secret, body }) => caller.setSecret(name, secret, body.value),
  ),
  route(
    'DELETE /plugins/:name/secrets/:secret',
    { summary: 'Remove a secret', right: 'setSecret', gives: 'null', result: z.null() },
    ({ caller }, { name, secret }) => caller.setSecret(name, secret, null),
  ),
];
