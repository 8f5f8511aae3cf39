/** The storage methods, over any area: a plugin's own, a user's, or the shared variables. */
import { z } from 'zod';
import { checkSize } from '../../sdk/codec/bounds.ts';
import { sizeOf, tooLarge, type Encoded, type ValueLimits } from '../../sdk/codec/encoded.ts';
import { type Limits, MB, valueLimits } from '../../sdk/limits.ts';
import { boundedArray } from '../../sdk/parse.ts';
import { listEntries, type Place, readEntry, type Write } from '../store/entries.ts';
import type { Store } from '../store/store.ts';

const MAX_KEY_BYTES = 1024;
const MAX_KEYS_AT_ONCE = 1000;
const DEFAULT_PAGE_SIZE = 100;

export interface Area extends Place, Pick<Write, 'quota' | 'writer'> {
  values: ValueLimits;
}

export interface AreaMethod<Args = unknown> {
  args: z.ZodType<Args>;
  writes: boolean;
  run(store: Store, area: Area, args: Args): Promise<unknown>;
}

export function areaOf(place: Place, limits: Limits, writer: string | null = null): Area {
  const quota = { keys: limits.storageKeys, bytes: Math.floor(limits.storageMb * MB) };
  return { ...place, quota, writer, values: valueLimits(limits) };
}

const keyText = z
  .string()
  .refine((text) => text.isWellFormed(), 'expected text without lone surrogates')
  .refine(
    (text) => Buffer.byteLength(text) <= MAX_KEY_BYTES,
    `expected at most ${MAX_KEY_BYTES} bytes`,
  );
const key = keyText.min(1);
const keys = boundedArray(key, MAX_KEYS_AT_ONCE).refine(
  (all) => new Set(all).size === all.length,
  'expected each key once',
);

/** Never decoded here. Whoever reads it decodes it, under their own limits. */
export const encodedSchema = z.union([
  z.string(),
  z.object({ text: z.string(), bytes: z.instanceof(Uint8Array) }),
]);

export const areaMethods: Record<string, AreaMethod> = {
  get: define({
    args: z.object({ key }),
    writes: false,
    run: async ({ database }, area, args) =>
      (await readEntry(database, area, args.key))?.value ?? '',
  }),

  set: define({
    args: z.object({ key, value: encodedSchema }),
    writes: true,
    run: async (store, area, args) =>
      void (await write(store, area, [{ key: args.key, value: args.value }])),
  }),

  list: define({
    args: z.strictObject({
      prefix: keyText.default(''),
      cursor: key.optional(),
      limit: z.int().min(1).max(MAX_KEYS_AT_ONCE).default(DEFAULT_PAGE_SIZE),
    }),
    writes: false,
    async run({ database }, area, { prefix, cursor, limit }) {
      const page = await listEntries(database, area, {
        prefix,
        after: cursor,
        limit,
        maxBytes: area.values.size / 4,
      });
      const entries = page.entries.map((entry) => ({ key: entry.key, value: entry.value }));
      return page.more ? { entries, cursor: entries.at(-1)?.key } : { entries };
    },
  }),

  read: define({
    args: z.object({ keys }),
    writes: false,
    async run({ database }, area, args) {
      const found = { values: [] as Encoded[], versions: [] as number[] };
      let size = 0;
      for (const wanted of args.keys) {
        const { value = '', version = 0 } = (await readEntry(database, area, wanted)) ?? {};
        if ((size += sizeOf(value)) > area.values.size) throw tooLarge(area.values);
        found.values.push(value);
        found.versions.push(version);
      }
      return found;
    },
  }),

  commit: define({
    args: z
      .object({
        keys,
        versions: boundedArray(z.int(), MAX_KEYS_AT_ONCE),
        values: boundedArray(encodedSchema, MAX_KEYS_AT_ONCE),
      })
      .refine((args) =>
        [args.versions, args.values].every((all) => all.length === args.keys.length),
      ),
    writes: true,
    run: (store, area, args) =>
      write(
        store,
        area,
        args.keys.map((one, at) => ({
          key: one,
          value: args.values[at],
          ifVersion: args.versions[at],
        })),
      ),
  }),
};

function define<Args>(method: AreaMethod<Args>): AreaMethod {
  return method;
}

function write(store: Store, area: Area, given: Write['changes']): Promise<boolean> {
  const changes = given.map((change) => {
    checkSize(change.value ?? '', area.values);
    return change.value === '' ? { ...change, value: undefined } : change;
  });
  return store.writes.write({ ...area, changes });
}
