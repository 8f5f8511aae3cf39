/** The storage methods, over any area: a plugin's own, a user's, or the shared variables. */
import type { Parsed, ResultOf } from '../../sdk/capabilities/index.ts';
import type { AreaMethod } from '../../sdk/capabilities/storage.ts';
import { checkSize } from '../../sdk/codec/bounds.ts';
import { checkDecodable } from '../../sdk/codec/decode.ts';
import { type Encoded, sizeOf, tooLarge, type ValueLimits } from '../../sdk/codec/encoded.ts';
import { type Limits, MB, valueLimits } from '../../sdk/limits.ts';
import { listEntries, type Place, readEntry, readWriter, type Write } from '../store/entries.ts';
import { VARIABLES } from '../store/owners.ts';
import type { Store } from '../store/store.ts';

export interface Area extends Place, Pick<Write, 'quota' | 'writer'> {
  values: ValueLimits;
}

type AreaHandlers = {
  [M in AreaMethod]: (
    store: Store,
    area: Area,
    args: Parsed<`storage.${M}`>,
  ) => Promise<ResultOf<`storage.${M}`>>;
};

export function areaOf(place: Place, limits: Limits, writer: string | null = null): Area {
  const quota = { keys: limits.storageKeys, bytes: Math.floor(limits.storageMb * MB) };
  return { ...place, quota, writer, values: valueLimits(limits) };
}

const handlers: AreaHandlers = {
  get: async ({ database }, area, { key }) => (await readEntry(database, area, key))?.value ?? '',

  set: async (store, area, change) => void (await write(store, area, [change])),

  async list({ database }, area, { prefix, cursor, limit }) {
    const maxBytes = area.values.size / 4;
    const page = await listEntries(database, area, { prefix, after: cursor, limit, maxBytes });
    const entries = page.entries.map(({ key, value }) => ({ key, value }));
    return page.more ? { entries, cursor: entries.at(-1)?.key } : { entries };
  },

  async read({ database }, area, { keys }) {
    const found = { values: [] as Encoded[], versions: [] as number[] };
    let size = 0;
    for (const wanted of keys) {
      const { value = '', version = 0 } = (await readEntry(database, area, wanted)) ?? {};
      if ((size += sizeOf(value)) > area.values.size) throw tooLarge(area.values);
      found.values.push(value);
      found.versions.push(version);
    }
    return found;
  },

  explain: async ({ database }, area, { key }) => ({
    writer: await readWriter(database, area, key),
    limits: area.values,
  }),

  commit(store, area, { keys, values, versions }) {
    const changes = keys.map((key, at) => ({ key, value: values[at], ifVersion: versions[at] }));
    return write(store, area, changes);
  },
};

/** `args` have passed the schema of `method`. */
export function runInArea(
  method: AreaMethod,
  store: Store,
  area: Area,
  args: unknown,
): Promise<unknown> {
  return handlers[method](store, area, args as never);
}

function write(store: Store, area: Area, given: Write['changes']): Promise<boolean> {
  // Others will read a variable, and a plugin can tamper with the encoder in its isolate.
  if (area.space === VARIABLES.space) {
    const values = given.map(({ value = '' }) => value);
    checkDecodable(values, area.values);
  }
  const changes = given.map((change) => {
    checkSize(change.value ?? '', area.values);
    return change.value === '' ? { ...change, value: undefined } : change;
  });
  return store.writes.write({ ...area, changes });
}
