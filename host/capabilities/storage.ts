import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { z } from 'zod';
import { encode } from '../../sdk/codec/encode.ts';
import { type Encoded, sizeOf, tooLarge } from '../../sdk/codec/encoded.ts';
import { MB } from '../../sdk/limits.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import { boundedArray } from '../../sdk/parse.ts';
import { listEntries, readEntry, type Write } from '../store/entries.ts';
import type { Store } from '../store/store.ts';
import type { Request } from '../supervisor/observer.ts';
import type { Plugin } from '../supervisor/plugin.ts';
import { type Capability, method } from './capability.ts';

const MAX_KEY_BYTES = 1024;
const MAX_KEYS_AT_ONCE = 1000;
const DEFAULT_PAGE_SIZE = 100;
const READS_AT_ONCE = 4;
const LARGE_READ = 65_536;
const SLOW_READ_MS = 2;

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

/** Never decoded here: a value goes back only to the plugin that stored it. */
const value = z.union([
  z.string(),
  z.object({ text: z.string(), bytes: z.instanceof(Uint8Array) }),
]);

export function storageCapability(store: Store): Capability {
  const lanes = new WeakMap<Plugin, LimitFunction>();

  /** A few at a time and with pauses after large ones, so that reads cannot swamp the application. */
  function read(request: Request, work: (space: string) => Promise<Encoded>): Promise<Encoded> {
    const { plugin } = request;
    const { space } = plugin.program;
    const earlierWrites = store.writes.settled(space);
    let lane = lanes.get(plugin);
    if (!lane) lanes.set(plugin, (lane = pLimit(READS_AT_ONCE)));
    return lane(async () => {
      if (earlierWrites) await earlierWrites;
      const startedAt = performance.now();
      const result = await work(space);
      if (sizeOf(result) > LARGE_READ || performance.now() - startedAt > SLOW_READ_MS)
        await nextTurn().then(request.drained);
      return result;
    });
  }

  async function write(request: Request, changes: Write['changes']): Promise<Encoded> {
    const { space, limits } = request.plugin.program;
    const quota = { keys: limits.storageKeys, bytes: Math.floor(limits.storageMb * MB) };
    request.noteEffect();
    return String(await store.writes.write({ space, quota, changes }));
  }

  return {
    'storage.get': method({
      args: z.object({ key }),
      missing,
      serve: (args, request) =>
        read(
          request,
          async (space) => (await readEntry(store.database, space, args.key))?.value ?? '',
        ),
    }),

    'storage.set': method({
      args: z.object({ key, value }),
      missing,
      async serve(args, request) {
        await write(request, [{ key: args.key, value: stored(args.value, request) }]);
        return '';
      },
    }),

    'storage.list': method({
      args: z.strictObject({
        prefix: keyText.default(''),
        cursor: key.optional(),
        limit: z.int().min(1).max(MAX_KEYS_AT_ONCE).default(DEFAULT_PAGE_SIZE),
      }),
      missing,
      serve: ({ prefix, cursor, limit }, request) =>
        read(request, async (space) => {
          const maxBytes = request.plugin.valueLimits.size / 4;
          const page = await listEntries(store.database, space, {
            prefix,
            after: cursor,
            limit,
            maxBytes,
          });
          const entries = page.entries.map((entry) => ({
            key: entry.key,
            value: entry.value,
          }));
          return reply(page.more ? { entries, cursor: entries.at(-1)?.key } : { entries });
        }),
    }),

    'storage.read': method({
      args: z.object({ keys }),
      missing,
      serve: (args, request) =>
        read(request, async (space) => {
          const { valueLimits } = request.plugin;
          const found = { values: [] as unknown[], versions: [] as number[] };
          let size = 0;
          for (const wanted of args.keys) {
            const { value: kept = '', version = 0 } =
              (await readEntry(store.database, space, wanted)) ?? {};
            if ((size += sizeOf(kept)) > valueLimits.size) throw tooLarge(valueLimits);
            found.values.push(kept);
            found.versions.push(version);
          }
          return reply(found);
        }),
    }),

    'storage.commit': method({
      args: z
        .object({
          keys,
          versions: boundedArray(z.int(), MAX_KEYS_AT_ONCE),
          values: boundedArray(value, MAX_KEYS_AT_ONCE),
        })
        .refine((args) =>
          [args.versions, args.values].every((all) => all.length === args.keys.length),
        ),
      missing,
      serve: (args, request) =>
        write(
          request,
          args.keys.map((changed, index) => ({
            key: changed,
            value: stored(args.values[index] ?? '', request),
            ifVersion: args.versions[index],
          })),
        ),
    }),
  };
}

function missing(manifest: Manifest): string | undefined {
  return manifest.plugpen.permissions.storage ? undefined : 'storage';
}

function stored(encoded: Encoded, { plugin }: Request): Encoded | undefined {
  if (sizeOf(encoded) > plugin.valueLimits.size) throw tooLarge(plugin.valueLimits);
  return encoded === '' ? undefined : encoded;
}

/** What goes in is bounded by the reads above. */
function reply(found: unknown): Encoded {
  return encode(found, { size: Infinity, depth: 8 });
}
