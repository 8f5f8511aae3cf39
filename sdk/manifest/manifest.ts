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
      title: title.optional().describe('A name for people.'),
      kind: handlerNameSchema
        .optional()
        .describe('A category, such as `filter`, for the application to sort by.'),
      frontends: boundedArray(handlerNameSchema, 50)
        .optional()
        .describe(
          'The front ends that it supports. It is inactive if the application names another. Default: all.',
        ),
      activation: z
        .enum(['on-demand', 'startup'])
        .optional()
        .describe(
          'When its isolate starts. Default: `on-demand`, at first use. See docs/reference/plugins.md#lifecycle.',
        ),
      disabledByDefault: z
        .boolean()
        .optional()
        .describe('`true` installs it disabled. An update leaves the state as it is.'),
      builds: buildsSchema
        .optional()
        .describe(
          '`node` gives each package the build that Node would load. See docs/reference/builds.md.',
        ),
      requires: named(requiredRange, packageNameSchema)
        .default({})
        .describe(
          'Other plugins that it needs, as `{ name: range }`. They start before it and stop after it.',
        ),
      hooks: named(part.hookSchema)
        .default({})
        .describe('The hooks that it handles, by name. See docs/reference/embedding.md#hooks.'),
      actions: named(part.actionSchema)
        .default({})
        .describe('Its actions, by name. See docs/reference/settings.md#actions.'),
      actionGroups: boundedArray(part.actionGroupSchema, MAX_ENTRIES)
        .optional()
        .describe('Descriptions of the groups that its actions are in.'),
      menu: boundedArray(part.menuEntrySchema, 100)
        .default([])
        .describe(
          'Entries for the menus of the application. See docs/reference/settings.md#menus.',
        ),
      events: part.eventsSchema
        .default([])
        .describe(
          'The events that it subscribes to, such as `Remote.Volume.*`. See docs/reference/events.md.',
        ),
      eventPrefix: events.permission.optional(),
      jobs: jobs.permission
        .default({})
        .describe('Its jobs, by name. See docs/reference/events.md#jobs.'),
      routes: part.routesSchema
        .default([])
        .describe(
          'The requests that its pages answer, such as `DELETE /notes/:id`. See docs/reference/pages.md.',
        ),
      assets: part.assetsSchema
        .optional()
        .describe('A folder of files for its pages. See docs/reference/pages.md#assets.'),
      settings: part.settingsSchema
        .optional()
        .describe(
          'A JSON Schema of its settings, with their defaults. See docs/reference/settings.md#settings.',
        ),
      userSettings: part.settingsSchema
        .optional()
        .describe(
          'A JSON Schema of the settings of each user. See docs/reference/settings.md#users.',
        ),
      permissions: permissionsSchema.default({}).describe('What it may ask of the host.'),
      secrets: named(secretSchema)
        .default({})
        .describe(
          'The secrets that an operator sets for it, by name. See docs/reference/network.md#secrets.',
        ),
      limits: limitsSchema
        .optional()
        .describe(
          'Higher `Limits` that it needs, such as `timeoutMs`. See docs/reference/policy.md#higher-limits.',
        ),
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
  name: packageNameSchema.describe('The name of the package, as for npm.'),
  version: versionSchema.describe('Its version, as for npm.'),
  description: description.optional().describe('Shown in plans and lists.'),
  author: authorSchema.describe('Shown in plans and lists. Only the name is kept.'),
  engines: z
    .record(z.string().max(214), rangeSchema)
    .default({})
    .describe(
      "Version ranges for the application's name and for `plugpen`. Outside them, the plugin is inactive.",
    ),
  plugpen: plugpenSchema.describe('Makes the package a plugin. Each of its fields is optional.'),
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
