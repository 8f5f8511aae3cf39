import { decode } from '../../sdk/codec/decode.ts';
import { encode } from '../../sdk/codec/encode.ts';
import type { Storage } from '../../sdk/context.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import { createStorage } from '../../sdk/storage-client.ts';
import { confinementOf } from '../options.ts';
import type { Parts } from '../parts.ts';
import { VARIABLES } from '../store/owners.ts';
import { type Area, type AreaMethod, areaMethods, areaOf } from './areas.ts';

/** The shared variables, as the application uses them. */
export function applicationVariables(parts: Parts): Storage {
  const area = areaOf(VARIABLES, confinementOf(parts.options).limits);
  return storageIn(parts, 'variables', () => area);
}

/** An area as `Storage` in the application's process. What plugins put there is decoded with care. */
export function storageIn({ store, work }: Parts, label: string, area: () => Area): Storage {
  return createStorage({
    ask: <Result>(name: string, given: unknown) =>
      work.run(async () => {
        const { args, run, writes } = areaMethods[name] as AreaMethod;
        const parsed = parseOrThrow(args, given, 'ARGUMENT_INVALID', `${label}.${name}`);
        if (!writes) await store.writes.settled(area().space);
        return run(store, area(), parsed) as Promise<Result>;
      }),
    pack: (value) => encode(value, area().values),
    unpack: (value) => decode(value, area().values),
    updates: new Map(),
    scope: '',
  });
}
