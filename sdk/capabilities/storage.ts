import { z } from 'zod';
import type { Page } from '../api/context.ts';
import type { Permissions } from '../api/declarations.ts';
import type { Encoded, ValueLimits } from '../codec/encoded.ts';
import { boundedArray } from '../parsing/parse.ts';
import { type Asker, type Capability, gives, grant, type RequestType } from './declare.ts';

const MAX_KEY_BYTES = 1024;
const MAX_KEYS_AT_ONCE = 1000;
const DEFAULT_PAGE_SIZE = 100;

const utf8 = new TextEncoder();
const keyText = z
  .string()
  .refine((text) => text.isWellFormed(), 'expected text without lone surrogates')
  .refine(
    (text) => 3 * text.length <= MAX_KEY_BYTES || utf8.encode(text).length <= MAX_KEY_BYTES,
    `expected at most ${MAX_KEY_BYTES} bytes`,
  );
const key = keyText.min(1);
const keys = boundedArray(key, MAX_KEYS_AT_ONCE).refine(
  (all) => new Set(all).size === all.length,
  'expected each key once',
);

/** Stored as it is. Whoever reads it decodes it, under their own limits. */
export const encodedSchema = z.union([
  z.string(),
  z.object({ text: z.string(), bytes: z.instanceof(Uint8Array<ArrayBufferLike>) }),
]);

const listSchema = z.strictObject({
  prefix: keyText.default(''),
  cursor: key.optional(),
  limit: z.int().min(1).max(MAX_KEYS_AT_ONCE).default(DEFAULT_PAGE_SIZE),
});

const commitSchema = z
  .object({
    keys,
    versions: boundedArray(z.int(), MAX_KEYS_AT_ONCE),
    values: boundedArray(encodedSchema, MAX_KEYS_AT_ONCE),
  })
  .refine((args) => [args.versions, args.values].every((all) => all.length === args.keys.length));

/** What can be asked of any area: a plugin's own, a user's, or the shared variables. */
export const areaRequests = {
  get: { args: z.object({ key }), result: gives<Encoded>, writes: false },
  set: { args: z.object({ key, value: encodedSchema }), result: gives<void>, writes: true },
  list: { args: listSchema, result: gives<Page<Encoded>>, writes: false },
  read: {
    args: z.object({ keys }),
    result: gives<{ values: Encoded[]; versions: number[] }>,
    writes: false,
  },
  /** For a value that cannot be read: who wrote it, and the limits that hold for any writer. */
  explain: {
    args: z.object({ key }),
    result: gives<{ writer: string | undefined; limits: ValueLimits }>,
    writes: false,
  },
  /** False if a version did not match. */
  commit: { args: commitSchema, result: gives<boolean>, writes: true },
};

export type AreaRequests = typeof areaRequests;
export type AreaMethod = keyof AreaRequests;
export type StorageArea = 'storage' | 'user' | 'variables';

const needsStorage = ({ storage }: Permissions): string | undefined =>
  storage ? undefined : 'storage';

export const storage = {
  permission: z.boolean().describe('`true` lets it use `ctx.storage` and `ctx.user.storage`.'),
  grants: (asked) => (asked ? [grant('storage', 'keep data of its own')] : []),
  requests: { ...requestsOf('storage', needsStorage), ...requestsOf('user', needsStorage) },
} satisfies Capability<boolean>;

export const variables = {
  permission: z
    .enum(['read', 'write'])
    .describe('Its access to the variables that all plugins share.'),
  grants: (access) => [
    grant('variables:read', 'read the shared variables'),
    ...(access === 'write' ? [grant('variables:write', 'change the shared variables')] : []),
  ],
  requests: requestsOf('variables', ({ variables: access }, writes) =>
    access === 'write' || (access && !writes)
      ? undefined
      : `variables:${writes ? 'write' : 'read'}`,
  ),
} satisfies Capability<'read' | 'write'>;

function requestsOf<Area extends StorageArea>(
  area: Area,
  missing: (permissions: Permissions, writes: boolean) => string | undefined,
): { [M in AreaMethod as `${Area}.${M}`]: AreaRequests[M] & Pick<RequestType, 'missing'> } {
  const entries = Object.entries(areaRequests).map(([method, type]) => [
    `${area}.${method}`,
    { ...type, missing: ({ plugpen }: Asker) => missing(plugpen.permissions, type.writes) },
  ]);
  return Object.fromEntries(entries);
}
