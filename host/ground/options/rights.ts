import path from 'node:path';
import { z } from 'zod';

/** The rights that a caller can have. `view` and `run` matter only over HTTP. */
export const operations = [
  'install',
  'update',
  'rollback',
  'uninstall',
  'purge',
  'enable',
  'disable',
  'configure',
  'setSecret',
  'eval',
  'sync',
  'export',
  'outdated',
  'audit',
  'doctor',
  'view',
  'run',
  'tokens',
  'advisories',
  'sbom',
  'search',
] as const;
export type OperationName = (typeof operations)[number];

/** The command line may do these unless `cannot` names them, since they once needed no right. */
export const impliedOperations = ['eraseUser', 'configureUser', 'variables'] as const;
export type ImpliedOperation = (typeof impliedOperations)[number];

const patterns = z.array(z.string().min(1)).readonly();

export const callerRightsSchema = z.strictObject({
  can: z.array(z.enum(['*', ...operations])).readonly(),
  cannot: z
    .array(z.enum([...operations, ...impliedOperations]))
    .readonly()
    .default([]),
  from: z
    .array(
      z
        .string()
        .refine((source) => ['*', 'registry', 'path'].includes(source) || path.isAbsolute(source), {
          error: 'expected "*", "registry", "path" or the absolute path of a folder',
        }),
    )
    .readonly()
    .default([]),
  pathsOverHttp: z.boolean().default(false),
  plugins: patterns.default(['*']),
  grant: patterns.default(['*']),
});

export type CallerRights = z.output<typeof callerRightsSchema>;
