import { decode } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Storage } from '../../sdk/context.ts';
import { valueLimits } from '../../sdk/limits.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import { createStorage } from '../../sdk/storage-client.ts';
import { type AreaMethod, areaMethods, areaOf } from '../capabilities/areas.ts';
import { confinementOf } from '../options.ts';
import type { Parts } from '../parts.ts';

/** The space is looked up each time, because an update moves the plugin to another. */
export function storageOf(parts: Parts, plugin: string, owner: string): Storage {
  const { options, catalog, store, work } = parts;
  const { limits } = confinementOf(options, plugin);
  return createStorage({
    ask: <Result>(name: string, given: unknown) =>
      work.run(async () => {
        const area = areaOf({ space: catalog.require(plugin).record.space, owner }, limits);
        const { args, run, writes } = areaMethods[name] as AreaMethod;
        const parsed = parseOrThrow(args, given, 'ARGUMENT_INVALID', `storage.${name}`);
        if (!writes) await store.writes.settled(area.space);
        return run(store, area, parsed) as Promise<Result>;
      }),
    pack: (value) => encode(value, valueLimits(limits)),
    unpack: (value) => decode(value, valueLimits(limits)),
    updates: new Map(),
    scope: '',
  });
}
