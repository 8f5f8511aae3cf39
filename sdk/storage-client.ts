/** The `Storage` interface over the host's storage methods, for a guest and for the application. */
import type { Encoded } from './codec/encoded.ts';
import type { ListOptions, Page, Storage } from './context.ts';
import { PlugpenError } from './errors.ts';

export interface StorageAccess {
  ask<Result>(method: string, args: unknown): Promise<Result>;
  /** Values are encoded on this side, so the host stores them without reading their contents. */
  pack(value: unknown): Encoded;
  unpack(value: Encoded): unknown;
  /** The last update that is queued for each key, under `scope`. */
  updates: Map<string, Promise<unknown>>;
  scope: string;
}

type Change = (value: never) => unknown;

export function createStorage(access: StorageAccess): Storage {
  const { ask, pack, unpack } = access;

  async function update(keys: string | readonly string[], change: Change): Promise<unknown> {
    if (typeof change !== 'function' || (typeof keys !== 'string' && !Array.isArray(keys))) {
      throw new PlugpenError('ARGUMENT_INVALID', 'update takes a key or keys, and a function.');
    }
    if (typeof keys !== 'string') return inTurn(access, keys, change);
    const changeOne = async ([value]: never[]): Promise<unknown[]> => [
      await change(value as never),
    ];
    return (await inTurn(access, [keys], changeOne))[0];
  }

  return {
    get: async <T>(key: string) => unpack(await ask<Encoded>('get', { key })) as T,
    set: async (key, value) => ask('set', { key, value: pack(value) }),
    delete: (key) => ask('set', { key, value: '' }),
    async list<T>(options: ListOptions = {}) {
      const page = await ask<Page<Encoded>>('list', options);
      const entries = page.entries.map(({ key, value }) => ({ key, value: unpack(value) as T }));
      return { ...page, entries };
    },
    update: update as Storage['update'],
  };
}

/**
 * Queues this side's updates of a key behind each other. The host's version check alone would keep
 * them right, but n of them at once would retry n² times.
 */
async function inTurn(
  access: StorageAccess,
  keys: readonly string[],
  change: Change,
): Promise<unknown[]> {
  const { updates, scope } = access;
  const names = keys.map((key) => `${scope}\0${key}`);
  const earlier = Promise.allSettled(names.map((name) => updates.get(name)));
  const turn = earlier.then(() => compareAndSet(access, keys, change));
  for (const name of names) updates.set(name, turn);
  try {
    return await turn;
  } finally {
    for (const name of names) if (updates.get(name) === turn) updates.delete(name);
  }
}

async function compareAndSet(
  { ask, pack, unpack }: StorageAccess,
  keys: readonly string[],
  change: Change,
): Promise<unknown[]> {
  for (;;) {
    const { values: old, versions } = await ask<{ values: Encoded[]; versions: number[] }>('read', {
      keys,
    });
    const values = await change(old.map((value) => unpack(value)) as never);
    if (!Array.isArray(values) || values.length !== keys.length) {
      throw new PlugpenError('ARGUMENT_INVALID', 'The update must return one value for each key.');
    }
    if (await ask('commit', { keys, versions, values: Array.from(values, (value) => pack(value)) }))
      return values;
  }
}
