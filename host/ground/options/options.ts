import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import path from 'node:path';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { PLUGIN_KEYWORD } from '../../../registry/formats/search.ts';
import { sourcePolicyShape } from '../../../registry/policy/policy.ts';
import type { Hook, Schema } from '../../../sdk/api/hooks.ts';
import type { Service } from '../../../sdk/api/services.ts';
import type { Settings } from '../../../sdk/api/settings.ts';
import { limitsSchema } from '../../../sdk/manifest/limits.ts';
import { handlerNameSchema, packageNameSchema, versionSchema } from '../../../sdk/parsing/names.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { functionSchema, parseOrThrow } from '../../../sdk/parsing/parse.ts';
import { basePathSchema } from './base-path.ts';
import { proxyUrlSchema } from './proxy-url.ts';
import { callerRightsSchema } from './rights.ts';
import { runtimeOptionsSchema } from './runtime.ts';
import { storeUrlSchema } from './store-url.ts';

const count = z.int().positive();

const standardSchema = z.custom<Schema>(
  (value) => typeof Object(value)['~standard']?.validate === 'function',
  'expected a Standard Schema, such as one from zod or valibot',
);

const hookSchema: z.ZodType<Hook> = z.strictObject(
  {
    kind: z.enum(['filter', 'first', 'collect', 'notify', 'around', 'display']),
    onError: z.enum(['skip', 'fail']),
    schema: standardSchema.optional(),
    inputSchema: standardSchema.optional(),
    basePath: basePathSchema.optional(),
    form: z.boolean().optional(),
    deprecated: z.union([z.boolean(), handlerNameSchema]).optional(),
  },
  {
    error: (issue) =>
      issue.code === 'invalid_type' ? 'expected a hook, as from hook.filter()' : undefined,
  },
);

const serviceSchema: z.ZodType<Service> = z.strictObject({
  description: z.string().optional(),
  input: standardSchema,
  hooks: z.array(z.string()).optional(),
  run: functionSchema<Service['run']>(),
});

const folderSchema = z
  .string()
  .min(1)
  .transform((dir) => path.resolve(dir));

/** An address, or a range such as `10.0.0.0/8`. */
const addressRangeSchema = z
  .string()
  .refine(
    (range) => ipaddr.isValid(range) || ipaddr.isValidCIDR(range),
    'expected an IP address or a CIDR range',
  );

/** `process` gives a plugin a runner of its own. The default is `shared`. */
export type Isolation = 'shared' | 'process';

/** `auto` confines runners where it can, and warns where it cannot. `required` refuses there. */
export type ConfinementMode = 'auto' | 'required' | 'off';

const isolationSchema = z.enum(['shared', 'process']);

/** `HostOptions` says what each field means. */
export const optionsSchema = z.strictObject({
  dir: folderSchema.optional(),
  store: storeUrlSchema.optional(),
  app: z
    .strictObject({
      name: z.string().min(1),
      version: versionSchema,
      frontend: z.string().optional(),
    })
    .optional(),
  searchKeyword: z
    .string()
    .regex(/^[\w.@/-]{1,50}$/, 'expected one word, such as "acme-plugin"')
    .default(PLUGIN_KEYWORD),
  hooks: z.record(handlerNameSchema, hookSchema).default({}),
  services: z.record(handlerNameSchema, serviceSchema).default({}),
  policy: z
    .strictObject({
      ...sourcePolicyShape,
      privateNetworks: z.array(addressRangeSchema).default([]),
      maxLimits: limitsSchema.default({}),
      callers: z.record(z.string(), callerRightsSchema).default({}),
    })
    .prefault({}),
  limits: limitsSchema.default({}),
  isolation: isolationSchema.default('shared'),
  confinement: z.enum(['auto', 'required', 'off']).default('auto'),
  plugins: z
    .record(
      packageNameSchema,
      z.strictObject({
        limits: limitsSchema.optional(),
        isolation: isolationSchema.optional(),
        settings: z.record(z.string(), z.json()).optional(),
      }),
    )
    .default({}),
  pluginDirs: z.array(z.strictObject({ path: folderSchema, caller: z.string() })).default([]),
  maxResident: count.optional(),
  idleMs: count.optional(),
  background: z.boolean().default(true),
  quarantine: z
    .strictObject({ breaches: count.default(5), windowMs: count.default(600_000) })
    .prefault({}),
  secretKey: z.string().min(32).optional(),
  proxy: proxyUrlSchema.optional(),
  runtime: runtimeOptionsSchema,
});

const placedOptionsSchema = optionsSchema.refine(
  ({ dir, store }) => dir !== undefined || store !== undefined,
  {
    path: ['dir'],
    error: 'expected a folder, or else a `store`',
  },
);

export type Options = z.output<typeof optionsSchema> & {
  dir: string;
  /** Whether `dir` is the host's own, to remove when it closes. */
  temporaryDir: boolean;
};

export function parseOptions(options: unknown): Options {
  const parsed = parseOrThrow(
    placedOptionsSchema,
    options,
    'OPTIONS_INVALID',
    'The host configuration',
  );
  const dir = parsed.dir ?? path.join(tmpdir(), `plugpen-${randomUUID()}`);
  return { ...parsed, dir, temporaryDir: parsed.dir === undefined };
}

export function suppliedSettings(options: Options, name: string): Settings {
  return own(options.plugins, name)?.settings ?? {};
}

export function downloadsDir(options: Options): string {
  return path.join(options.dir, 'downloads');
}

export function stagingDir(options: Options): string {
  return path.join(options.dir, 'staging');
}
