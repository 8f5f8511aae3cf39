/** Which build of each package a plugin is bundled with. */
import { z } from 'zod';
import { named } from '../parsing/fields.ts';
import { packageNameSchema } from '../parsing/names.ts';

const buildSchema = z.enum(['node', 'browser']);

const keySchema = z
  .string()
  .refine(
    (key) => key === '*' || packageNameSchema.safeParse(key).success,
    'expected the name of a package, or "*"',
  );

export const buildsSchema = z.union([z.literal('node'), named(buildSchema, keySchema)], {
  error: 'expected "node", or an object such as { "*": "node", "some-package": "browser" }',
});

export type Build = z.output<typeof buildSchema>;
export type Builds = z.output<typeof buildsSchema>;

/** What a manifest says of a package, or with "*" of those that it does not name. */
export function buildAskedFor(builds: Builds | undefined, name: string): Build | undefined {
  if (typeof builds !== 'object') return builds;
  return Object.hasOwn(builds, name) ? builds[name] : builds['*'];
}
