import valid from 'semver/functions/valid.js';
import validRange from 'semver/ranges/valid.js';
import { z } from 'zod';
import { PlugpenError } from './errors.ts';
import { hostPatternSchema, RESERVED_HEADER } from './hosts.ts';
import { boundedArray, closest, parseOrThrow } from './parse.ts';

const MAX_ENTRIES = 500;

export const packageNameSchema = z
  .string()
  .max(214)
  .regex(
    /^(?:@[a-z0-9][a-z0-9._-]*\/)?[a-z0-9][a-z0-9._-]*$/,
    'expected an npm package name in lower case, such as "reading-time" or "@acme/notes"',
  );

export const versionSchema = z
  .string()
  .max(256)
  .regex(
    /^(?:0|[1-9]\d{0,14})(?:\.(?:0|[1-9]\d{0,14})){2}(?:-[\da-z.-]+)?(?:\+[\da-z.-]+)?$/i,
    'expected a version such as "1.0.0"',
  )
  .refine((version) => valid(version) !== null, 'expected a version that follows semver');

const rangeSchema = z.string().max(256);
const requiredRangeSchema = rangeSchema.refine((range) => validRange(range) !== null, {
  error: 'expected a version range such as "^1.2.0"',
});

/** The name of a hook or an action. */
export const handlerNameSchema = z
  .string()
  .max(128)
  .regex(/^[a-z][\w.:/-]*$/i, 'expected a name of letters, digits and . _ - : /, letter first');

const neighboursSchema = z.array(z.union([z.literal('*'), packageNameSchema])).max(MAX_ENTRIES);

const hookSchema = z.strictObject({
  before: neighboursSchema.optional(),
  after: neighboursSchema.optional(),
  at: z.enum(['before', 'after', 'instead']).optional(),
});

const actionSchema = z.strictObject({
  title: z.string().max(200).optional(),
  description: z.string().max(2000).optional(),
});

const permissionsSchema = z.strictObject({
  storage: z.boolean().optional(),
  network: boundedArray(hostPatternSchema, MAX_ENTRIES).optional(),
});

/** Where the host puts a secret. The plugin never sees its value. */
const secretSchema = z.strictObject({
  host: hostPatternSchema.refine((host) => !host.includes('*'), 'expected one host, with no "*"'),
  header: z
    .string()
    .regex(/^[a-z][\w-]{0,127}$/i, 'expected the name of a header')
    .refine((header) => !RESERVED_HEADER.test(header), 'expected a header that a request may set'),
  /** Goes before the secret, as "Bearer " does. */
  prefix: z
    .string()
    .regex(/^[ -~]{0,64}$/, 'expected up to 64 printable ASCII characters')
    .optional(),
  description: z.string().max(2000).optional(),
});

/** The fields of package.json that Plugpen keeps. Others are ignored. */
export const manifestSchema = z.object({
  name: packageNameSchema,
  version: versionSchema,
  description: z.string().max(2000).optional(),
  /** The versions of applications, and of `plugpen`, that it works with. */
  engines: z.record(z.string().max(214), rangeSchema).default({}),
  plugpen: z.strictObject(
    {
      hooks: named(hookSchema).default({}),
      actions: named(actionSchema).default({}),
      permissions: permissionsSchema.default({}),
      secrets: named(secretSchema).default({}),
      /** Other plugins that it needs, with the versions that will do. */
      requires: named(requiredRangeSchema, packageNameSchema).default({}),
    },
    {
      error: (issue) =>
        issue.input === undefined ? 'missing, so this package is not a plugin' : undefined,
    },
  ),
});

export type Manifest = z.output<typeof manifestSchema>;
export type HookConnection = z.output<typeof hookSchema>;
export type SecretUse = z.output<typeof secretSchema>;
export type Permissions = z.output<typeof permissionsSchema>;

/** Reads a manifest from a parsed package.json, or throws `MANIFEST_INVALID`. */
export function parseManifest(packageJson: unknown): Manifest {
  refuseMisspeltField(packageJson);
  return parseOrThrow(manifestSchema, packageJson, 'MANIFEST_INVALID', 'package.json');
}

/** Other fields of package.json are none of our business, but this one is worth a guess. */
function refuseMisspeltField(packageJson: unknown): void {
  const fields = Object.keys(Object(packageJson));
  const typed = fields.includes('plugpen')
    ? undefined
    : closest(
        'plugpen',
        fields.filter((field) => /^[\w-]{1,20}$/.test(field)),
      );
  if (typed === undefined) return;
  const message = `package.json is not valid: plugpen: missing (did you mean it by "${typed}"?)`;
  throw new PlugpenError('MANIFEST_INVALID', message);
}

function named<Entry extends z.ZodType>(
  entry: Entry,
  key: z.ZodString = handlerNameSchema,
): z.ZodRecord<z.ZodString, Entry> {
  return z.record(key, entry).refine((entries) => Object.keys(entries).length <= MAX_ENTRIES, {
    error: `expected at most ${MAX_ENTRIES} entries`,
  });
}
