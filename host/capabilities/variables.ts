import type { Storage } from '../../sdk/api/context.ts';
import { areaRequests, type StorageArea } from '../../sdk/capabilities/storage.ts';
import { decode } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { createStorage } from '../../sdk/storage/client.ts';
import { limitsFor } from '../ground/options/limits.ts';
import type { Options } from '../ground/options/options.ts';
import type { Work } from '../ground/work.ts';
import { VARIABLES } from '../store/owners.ts';
import type { Store } from '../store/store.ts';
import { type Area, areaOf, runInArea } from './areas.ts';

interface Needs {
  store: Store;
  work: Work;
}

/** The shared variables, as the application uses them. */
export function applicationVariables(needs: Needs & { options: Options }): Storage {
  const area = areaOf(VARIABLES, limitsFor(needs.options));
  return storageIn(needs, 'variables', () => area);
}

/** An area as `Storage` in the application's process. What plugins put there is decoded with care. */
export function storageIn({ store, work }: Needs, label: StorageArea, area: () => Area): Storage {
  return createStorage({
    ask: (name, given) =>
      work.run(async () => {
        const { args, writes } = areaRequests[name];
        const parsed = parseOrThrow(args, given, 'ARGUMENT_INVALID', `${label}.${name}`);
        if (!writes) await store.writes.settled(area().space);
        return runInArea(name, store, area(), parsed) as Promise<never>;
      }),
    pack: (value) => encode(value, area().values),
    unpack: (value) => decode(value, area().values),
    updates: new Map(),
    scope: '',
    shared: label === 'variables',
  });
}
