/** What the API tells of changes to plugins. */
import { z } from 'zod';
import { lockSchema } from '../../../registry/formats/artifact.ts';
import { uncheckedList } from './packages.ts';
import { anyObject, named, text, texts } from './parts.ts';
import { caption, dependency, grant, origin, permissions, storageUsage } from './plugins.ts';

const adjustment = z.object({ of: z.enum(['state', 'order', 'settings']), description: text });

const plan = named(
  'Plan',
  caption.extend({
    change: z.enum(['install', 'update', 'uninstall', 'none']),
    name: text,
    version: text,
    previousVersion: text.optional(),
    origin,
    outside: texts.optional(),
    dependencies: z.array(dependency),
    hooks: texts,
    permissions,
    grants: z.array(grant.extend({ isNew: z.boolean() })),
    get requirements() {
      return z.array(plan);
    },
    unchecked: uncheckedList.optional(),
    adjustments: z.array(adjustment).optional(),
    warnings: texts,
  }),
);

/** A sync has a list. */
export const planOrPlans = z.union([plan, z.array(plan)]);

export const uninstallReport = named(
  'UninstallReport',
  z.object({
    name: text,
    version: text,
    bundleBytes: z.int(),
    storage: storageUsage,
    keptData: z.boolean(),
    grants: z.array(grant),
    downloads: z.object({ count: z.int(), bytes: z.int() }),
    get others() {
      return z.array(uninstallReport);
    },
    warnings: texts,
  }),
);

export const outdatedPlugin = named(
  'OutdatedPlugin',
  z.object({
    name: text,
    current: text,
    wanted: text.optional(),
    latest: text.optional(),
    problem: text.optional(),
  }),
);

const setEntry = z.object({
  name: text,
  version: text,
  enabled: z.boolean(),
  automatic: z.boolean(),
  settings: anyObject.optional(),
  origin,
  hash: text,
  builder: text,
  lock: named('Lock', lockSchema),
});

export const pluginSet = named(
  'PluginSet',
  z.object({ format: z.literal(1), plugins: z.array(setEntry) }),
);
