/** What the API tells of installed plugins. */
import { z } from 'zod';
import { originSchema } from '../../../registry/formats/artifact.ts';
import { defaultLimits, type Limits } from '../../../sdk/limits.ts';
import { anyObject, named, text, texts, time } from './parts.ts';

export const origin = named('Origin', originSchema);
export const grant = named('Grant', z.object({ id: text, description: text }));
export const storageUsage = named('StorageUsage', z.object({ keys: z.int(), bytes: z.int() }));

export const dependency = named(
  'Dependency',
  z.object({
    name: text,
    version: text,
    get dependencies() {
      return z.array(dependency);
    },
  }),
);

export const permissions = named(
  'Permissions',
  z
    .object({
      storage: z.boolean(),
      network: texts,
      services: texts,
      plugins: texts,
      variables: z.enum(['read', 'write']),
    })
    .partial(),
);

/** What a package says of itself. */
export const caption = z
  .object({ title: text, description: text, author: text, kind: text, frontends: texts })
  .partial();

export const pluginSummary = named(
  'PluginSummary',
  z.object({
    name: text,
    version: text,
    state: z.enum(['enabled', 'disabled', 'quarantined', 'inactive']),
    reason: text.optional(),
    ...caption.shape,
    untilRestart: z.boolean(),
  }),
);

export const pluginStats = named(
  'PluginStats',
  z.object({
    name: text,
    calls: z.int(),
    errors: z.int(),
    cpuMs: z.number(),
    restarts: z.int(),
    breaches: z.int(),
    memoryBytes: z.number(),
    storage: storageUsage,
    pid: z.int().optional(),
  }),
);

const action = z
  .object({ title: text, description: text, input: anyObject, group: texts })
  .partial();
export const actionInfo = named(
  'ActionInfo',
  action.extend({ plugin: text, action: text, groupDescriptions: texts.optional() }),
);

const menuItem = z.object({
  label: text,
  action: text,
  input: z.unknown().optional(),
  menu: texts.optional(),
  accelerator: text.optional(),
});
export const menuEntry = named('MenuEntry', menuItem.extend({ plugin: text }));

export const jobInfo = named(
  'JobInfo',
  z.object({
    id: text,
    plugin: text,
    job: text,
    dueAt: time,
    cron: text.optional(),
    timezone: text.optional(),
    running: z.boolean(),
  }),
);

const place = z.enum(['before', 'after', 'instead']);
const hook = z.object({ before: texts, after: texts, at: place, places: z.array(place) }).partial();

const secret = z.object({
  name: text,
  set: z.boolean(),
  host: text,
  header: text,
  in: z.array(z.enum(['header', 'query', 'path', 'body'])).optional(),
  readable: z.boolean().optional(),
  prefix: text.optional(),
  description: text.optional(),
});

const eachLimit = Object.fromEntries(Object.keys(defaultLimits).map((key) => [key, z.number()]));
const limits = z.object(eachLimit as Record<keyof Limits, z.ZodNumber>).partial({ sockets: true });

export const pluginInfo = named(
  'PluginInfo',
  pluginSummary.extend({
    origin,
    installedAt: time,
    hooks: z.record(text, hook),
    actions: z.record(text, action),
    actionGroups: z.array(z.object({ group: texts, description: text })).optional(),
    menu: z.array(menuItem),
    events: texts,
    routes: texts,
    jobs: z.record(text, z.object({ cron: text, timezone: text, description: text }).partial()),
    settings: anyObject,
    settingsSchema: anyObject.optional(),
    userSettingsSchema: anyObject.optional(),
    permissions,
    grants: z.array(grant),
    secrets: z.array(secret),
    dependencies: z.array(dependency),
    requires: z.array(z.object({ name: text, range: text, fits: z.boolean() })),
    requiredBy: texts,
    automatic: z.boolean(),
    previousVersion: text.optional(),
    bundle: z.object({ hash: text, bytes: z.int() }),
    stats: pluginStats,
    limits: named('Limits', limits),
    isolation: z.enum(['shared', 'process']),
    warnings: texts,
  }),
);
