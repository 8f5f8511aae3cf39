import { z } from 'zod';
import { parseOrThrow } from './parse.ts';

const MAX_ENTRIES = 500;

export const packageNameSchema = z
  .string()
  .max(214)
  .regex(
    /^(?:@[a-z0-9][a-z0-9._-]*\/)?[a-z0-9][a-z0-9._-]*$/,
    'expected an npm package name in lower case, such as "reading-time" or "@acme/notes"',
  );

const versionSchema = z
  .string()
  .max(256)
  .regex(
    /^(?:0|[1-9]\d{0,14})(?:\.(?:0|[1-9]\d{0,14})){2}(?:-[\da-z.-]+)?(?:\+[\da-z.-]+)?$/i,
    'expected a version such as "1.0.0"',
  );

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
});

/** The fields of package.json that Plugpen keeps. Others are ignored. */
export const manifestSchema = z.object({
  name: packageNameSchema,
  version: versionSchema,
  description: z.string().max(2000).optional(),
  plugpen: z.strictObject(
    {
      hooks: named(hookSchema).default({}),
      actions: named(actionSchema).default({}),
      permissions: permissionsSchema.default({}),
    },
    {
      error: (issue) =>
        issue.input === undefined ? 'missing, so this package is not a plugin' : undefined,
    },
  ),
});

export type Manifest = z.output<typeof manifestSchema>;
export type HookConnection = z.output<typeof hookSchema>;
export type Permissions = z.output<typeof permissionsSchema>;

/** Reads a manifest from a parsed package.json, or throws `MANIFEST_INVALID`. */
export function parseManifest(packageJson: unknown): Manifest {
  return parseOrThrow(manifestSchema, packageJson, 'MANIFEST_INVALID', 'package.json');
}

function named<Entry extends z.ZodType>(entry: Entry): z.ZodRecord<z.ZodString, Entry> {
  return z
    .record(handlerNameSchema, entry)
    .refine((entries) => Object.keys(entries).length <= MAX_ENTRIES, {
      error: `expected at most ${MAX_ENTRIES} entries`,
    });
}
