import { z } from 'zod';
import type { Hooks } from '../../sdk/api/hooks.ts';
import type { Service, ServiceContext } from '../../sdk/api/services.ts';
import type { Settings } from '../../sdk/api/settings.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { functionSchema, parseOrThrow } from '../../sdk/parsing/parse.ts';
import { hook } from '../dispatch/hooks/declare.ts';
import { GENEROUS_CEILINGS } from '../ground/options/limits.ts';
import { type Options, parseOptions } from '../ground/options/options.ts';
import type { FakeFetch } from '../network/fake.ts';
import type { HostOptions } from '../public-options.ts';

export const CALLER = 'test';

/** What `loadPlugin` gives the plugin in place of an application and an operator. */
export interface LoadOptions<H extends Hooks = Hooks> {
  /** The values that the plugin sees as `ctx.settings`, over its defaults. */
  settings?: Settings | undefined;
  /** Limits other than the defaults. */
  limits?: HostOptions['limits'];
  /**
   * The application's declarations, for their kinds, types and schemas. Any other hook is a filter,
   * or `around` if its `at` is a list.
   */
  hooks?: H | undefined;
  /**
   * The application's own services, with their schemas and hook limits. A plain `(input, ctx)`
   * function can stand in for one, and takes any input.
   */
  services?: Record<string, Service | ((input: never, ctx: ServiceContext) => unknown)> | undefined;
  /** Answers the requests that the plugin is permitted to make. Without it, each one fails. */
  fetch?: FakeFetch | undefined;
  /** The folders of plugins to install first, such as those that it requires. */
  plugins?: readonly (string | URL)[] | undefined;
  /** The application's `name` and `version`, to check against the plugin's `engines`. */
  app?: HostOptions['app'];
  /** Values for the secrets that the manifest names. They are set after `install` has run. */
  secrets?: Record<string, string> | undefined;
}

export const folderSchema = z.union([
  z.string().min(1),
  z.instanceof(URL).refine(({ protocol }) => protocol === 'file:', 'expected a file: URL'),
]);

const callable = functionSchema();

/** What the host checks itself is left to it. */
const optionsSchema = z.strictObject({
  settings: z.unknown().optional(),
  limits: z.unknown().optional(),
  hooks: z.record(z.string(), z.looseObject({})).optional(),
  services: z
    .record(z.string(), z.union([callable, z.looseObject({})], 'expected a function or a service'))
    .optional(),
  fetch: callable.optional(),
  plugins: z.array(folderSchema).optional(),
  app: z.unknown().optional(),
  secrets: z.record(z.string(), z.string()).optional(),
} satisfies Record<keyof LoadOptions, z.ZodType>);

export function checkOptions(options: unknown): void {
  parseOrThrow(optionsSchema, options, 'OPTIONS_INVALID', "loadPlugin's configuration");
}

export function hostOptions(
  { settings, limits, app, hooks = {}, services = {} }: LoadOptions,
  host: { dir: string; secretKey: string; subject: Manifest; others: Manifest[] },
): Options {
  const { dir, secretKey, subject, others } = host;
  const handled = [subject, ...others].flatMap(({ plugpen }) => Object.entries(plugpen.hooks));
  const listed = handled.filter(([, { at }]) => Array.isArray(at));
  const declared = [
    ...handled.map(([name]) => [name, hook.filter()] as const),
    ...listed.map(([name]) => [name, hook.around()] as const),
    ...Object.entries(hooks),
  ];
  return parseOptions({
    dir,
    secretKey,
    app,
    limits,
    // Jobs run only when the test moves the clock.
    background: false,
    plugins: { [subject.name]: { settings, limits } },
    policy: { maxLimits: GENEROUS_CEILINGS, callers: { [CALLER]: { can: ['*'], from: ['*'] } } },
    hooks: Object.fromEntries(declared.map(([name, one]) => [name, { ...one, onError: 'fail' }])),
    services: Object.fromEntries(
      Object.entries(services).map(([name, one]) => [
        name,
        typeof one === 'function' ? { input: z.unknown(), run: one } : one,
      ]),
    ),
  });
}
