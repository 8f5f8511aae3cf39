import validRange from 'semver/ranges/valid.js';
import { z } from 'zod';
import { events } from '../capabilities/events.ts';
import { permissionsSchema } from '../capabilities/index.ts';
import { jobs } from '../capabilities/jobs.ts';
import { PlugpenError } from '../errors.ts';
import { description, MAX_ENTRIES, named, title } from '../parsing/fields.ts';
import { handlerNameSchema, packageNameSchema, versionSchema } from '../parsing/names.ts';
import { boundedArray, closest, parseOrThrow } from '../parsing/parse.ts';
import type { HandlerGroup } from '../wire/messages.ts';
import { groupKeysOf } from './action-groups.ts';
import { buildsSchema } from './builds.ts';
import { limitsSchema } from './limits.ts';
import { secretSchema } from './secrets.ts';
import * as part from './entries.ts';

const rangeSchema = z.string().max(256);
const requiredRange = rangeSchema.refine(
  (range) => validRange(range) !== null,
  'expected a version range such as "^1.2.0"',
);

/** npm's `"Name <mail> (url)"` or `{ name }`, as the name alone. */
const authorSchema = z
  .union([z.string(), z.object({ name: z.string() }).transform(({ name }) => name)])
  .transform((author) => author.slice(0, 200).split(/[<(]/)[0]?.trim() || undefined)
  .optional()
  .catch(undefined);

const plugpenSchema = z
  .strictObject(
    {
      title: title.optional(),
      kind: handlerNameSchema.optional().describe('A category, such as "filter" or "remote".'),
      frontends: boundedArray(handlerNameSchema, 50)
        .optional()
        .describe('The front ends that it supports. Default: all.'),
      activation: z
        .enum(['on-demand', 'startup'])
        .optional()
        .describe('When its isolate starts. Default: on first use.'),
      disabledByDefault: z.boolean().optional(),
      builds: buildsSchema
        .optional()
        .describe('"node" gives each package the build that Node would load.'),
      requires: named(requiredRange, packageNameSchema)
        .default({})
        .describe('Other plugins that it needs.'),
      hooks: named(part.hookSchema).default({}),
      actions: named(part.actionSchema).default({}),
      actionGroups: boundedArray(part.actionGroupSchema, MAX_ENTRIES)
        .optional()
        .describe('Descriptions of the groups that its actions are in.'),
      menu: boundedArray(part.menuEntrySchema, 100).default([]),
      events: part.eventsSchema.default([]).describe('The events that it subscribes to.'),
      eventPrefix: events.permission.optional(),
      jobs: jobs.permission.default({}),
      routes: part.routesSchema.default([]).describe('The requests that its pages answer.'),
      assets: part.assetsSchema.optional().describe('A folder of files for its pages.'),
      settings: part.settingsSchema
        .optional()
        .describe('A JSON Schema of its settings, with their defaults.'),
      userSettings: part.settingsSchema
        .optional()
        .describe('The same, for the settings of each user.'),
      permissions: permissionsSchema.default({}),
      secrets: named(secretSchema).default({}),
      limits: limitsSchema.optional().describe('Higher limits, within what policy allows.'),
    },
    {
      error: (issue) =>
        issue.input === undefined ? 'missing, so this package is not a plugin' : undefined,
    },
  )
  .superRefine(({ menu, actions, actionGroups = [] }, context) => {
    const refuse = (path: PropertyKey[], message: string): void =>
      context.addIssue({ code: 'custom', path, message });
    for (const [index, { action }] of menu.entries()) {
      if (!Object.hasOwn(actions, action))
        refuse(['menu', index, 'action'], 'expected one of its actions');
    }
    const undescribed = new Set(Object.values(actions).flatMap(groupKeysOf));
    for (const [index, { group }] of actionGroups.entries()) {
      if (!undescribed.delete(JSON.stringify(group)))
        refuse(['actionGroups', index, 'group'], 'expected a group of its actions, each only once');
    }
  });

/** The fields of package.json that Plugpen keeps. Others are ignored. */
export const manifestSchema = z.object({
  name: packageNameSchema,
  version: versionSchema,
  description: description.optional(),
  author: authorSchema,
  engines: z
    .record(z.string().max(214), rangeSchema)
    .default({})
    .describe('Ranges for applications, and for "plugpen".'),
  plugpen: plugpenSchema,
});

export type Manifest = z.output<typeof manifestSchema>;

/** Reads a manifest from a parsed package.json, or throws `MANIFEST_INVALID`. */
export function parseManifest(packageJson: unknown): Manifest {
  refuseMisspeltField(packageJson);
  return parseOrThrow(manifestSchema, packageJson, 'MANIFEST_INVALID', 'package.json');
}

/** The names that a manifest declares in one group of handlers. */
export function declaredIn({ plugpen }: Manifest, group: HandlerGroup): string[] {
  const declared = plugpen[group];
  return Array.isArray(declared) ? declared : Object.keys(declared);
}

/** Other fields of package.json are none of our business, but this one is worth a guess. */
function refuseMisspeltField(packageJson: unknown): void {
  const fields = Object.keys(Object(packageJson));
  if (fields.includes('plugpen')) return;
  const typed = closest(
    'plugpen',
    fields.filter((field) => /^[\w-]{1,20}$/.test(field)),
  );
  if (typed === undefined) return;
  const message = `package.json is not valid: plugpen: missing (did you mean it by "${typed}"?)`;
  throw new PlugpenError('MANIFEST_INVALID', message);
}
