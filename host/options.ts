import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { z } from 'zod';
import { sourcePolicyShape } from '../registry/policy.ts';
import type { ValueLimits } from '../sdk/codec/encoded.ts';
import type { Hook, Hooks, Schema } from '../sdk/hooks.ts';
import { defaultLimits, envelopeLimits, type Limits } from '../sdk/limits.ts';
import { handlerNameSchema, packageNameSchema, versionSchema } from '../sdk/names.ts';
import { parseOrThrow } from '../sdk/parse.ts';
import type { Settings } from '../sdk/schema-defaults.ts';
import type { Service, Services } from '../sdk/services.ts';
import { callerRightsSchema } from './manage/authority.ts';
import { addressRangeSchema } from './network/addresses.ts';
import { runtimeOptionsSchema } from './runtime/options.ts';

const count = z.int().positive();
const milliseconds = count.max(2 ** 31 - 1);

const limitsSchema = z
  .strictObject({
    memoryMb: count.min(16).max(16_384),
    cpuMs: milliseconds,
    backgroundCpuPercent: z.number().positive().max(100),
    timeoutMs: milliseconds,
    storageMb: z.number().positive(),
    storageKeys: count,
    valueMb: z.number().min(0.001).max(64),
    valueDepth: count.max(1000),
    hostCalls: count,
    timers: count,
    logKbPerSecond: z.number().min(4),
    concurrentCalls: count,
    queuedCalls: count,
    callDepth: count.max(100),
    eventsPerSecond: z.number().min(0.1),
    jobs: count,
    fetches: count,
    fetchMb: z.number().positive(),
    fetchTimeoutMs: milliseconds,
  } satisfies Record<keyof Limits, z.ZodType>)
  .partial();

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
    basePath: z
      .string()
      .regex(/^(?:\/[^/\\?#\s]+)*\/?$/, 'expected a path such as "/plugins"')
      .optional(),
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
  run: z.custom<Service['run']>((run) => typeof run === 'function', 'expected a function'),
});

const folderSchema = z
  .string()
  .min(1)
  .transform((dir) => path.resolve(dir));

export const storeUrlSchema = z.url({
  protocol: /^postgres(ql)?$/,
  error: 'expected a postgres:// URL',
});

/** `process` gives a plugin a runner of its own. */
const isolationSchema = z.enum(['shared', 'process']);

const optionsSchema = z.strictObject({
  /** The folder for the database and the downloads. It is made if it is missing. */
  dir: folderSchema.optional(),
  /** A `postgres://` URL, for hosts that share no disk. `dir` then holds downloads only, and may be left out. */
  store: storeUrlSchema.optional(),
  app: z
    .strictObject({
      name: z.string().min(1),
      version: versionSchema,
      frontend: z.string().optional(),
    })
    .optional(),
  hooks: z.record(handlerNameSchema, hookSchema).default({}),
  services: z.record(handlerNameSchema, serviceSchema).default({}),
  policy: z
    .strictObject({
      ...sourcePolicyShape,
      /** Addresses off the public internet that plugins may reach, at hosts that they name. */
      privateNetworks: z.array(addressRangeSchema).default([]),
      callers: z.record(z.string(), callerRightsSchema).default({}),
    })
    .prefault({}),
  limits: limitsSchema.default({}),
  isolation: isolationSchema.default('shared'),
  /** Overrides for single plugins, by name. */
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
  /** Folders whose plugins are installed or updated at start-up, each as a named caller. */
  pluginDirs: z.array(z.strictObject({ path: folderSchema, caller: z.string() })).default([]),
  /** Past this many running plugins, the idlest are stopped. */
  maxResident: count.optional(),
  /** `false` for a short-lived host: it runs no jobs, and starts no plugin that is not called. */
  background: z.boolean().default(true),
  /** A plugin is quarantined at this many breaches of its limits within this time. */
  quarantine: z
    .strictObject({ breaches: count.default(5), windowMs: count.default(600_000) })
    .prefault({}),
  /** Encrypts plugins' secrets. Use 32 or more random characters, and keep it out of `dir`. */
  secretKey: z.string().min(32).optional(),
  runtime: runtimeOptionsSchema,
});

const placedOptionsSchema = optionsSchema.refine(
  ({ dir, store }) => dir !== undefined || store !== undefined,
  {
    path: ['dir'],
    error: 'expected a folder, or else a `store`',
  },
);

export type HostOptions<H extends Hooks = Hooks> = Omit<
  z.input<typeof optionsSchema>,
  'hooks' | 'services'
> & {
  services?: Services | undefined;
  hooks?: H | undefined;
};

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

/** The limits and isolation of one plugin, or with no name, of any that has no overrides. */
export function confinementOf(
  options: Options,
  name = '',
): { limits: Limits; isolation: Options['isolation'] } {
  const own = Object.hasOwn(options.plugins, name) ? options.plugins[name] : undefined;
  const given = [options.limits, own?.limits ?? {}].flatMap((limits) => Object.entries(limits));
  return {
    limits: {
      ...defaultLimits,
      ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
    },
    isolation: own?.isolation ?? options.isolation,
  };
}

export function suppliedSettings(options: Options, name: string): Settings {
  return (Object.hasOwn(options.plugins, name) && options.plugins[name]?.settings) || {};
}

/** Room for the largest value of any plugin. */
export function largestValue(options: Options): ValueLimits {
  const all = ['', ...Object.keys(options.plugins)].map((name) =>
    envelopeLimits(confinementOf(options, name).limits),
  );
  return {
    size: Math.max(...all.map(({ size }) => size)),
    depth: Math.max(...all.map(({ depth }) => depth)),
  };
}

export function downloadsDir(options: Options): string {
  return path.join(options.dir, 'downloads');
}

export function stagingDir(options: Options): string {
  return path.join(options.dir, 'staging');
}
