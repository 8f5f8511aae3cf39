import { decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import type { Encoded } from '../codec/encoded.ts';
import type { ListOptions, Page, Storage } from '../context.ts';
import { PlugpenError } from '../errors.ts';
import { valueLimits } from '../limits.ts';
import { request } from './requests.ts';
import { session } from './session.ts';

type Change = (value: never) => unknown;

/** The last update that is queued for each key. */
const lastUpdates = new Map<string, Promise<unknown>>();

export function createStorage(call: number): Storage {
  async function update(keys: string | readonly string[], change: Change): Promise<unknown> {
    if (typeof change !== 'function' || (typeof keys !== 'string' && !Array.isArray(keys))) {
      throw new PlugpenError('ARGUMENT_INVALID', 'update takes a key or keys, and a function.');
    }
    if (typeof keys !== 'string') return inTurn(keys, () => compareAndSet(call, keys, change));
    const changeOne = async ([value]: never[]): Promise<unknown[]> => [
      await change(value as never),
    ];
    return (await inTurn([keys], () => compareAndSet(call, [keys], changeOne)))[0];
  }

  return {
    get: (key) => request(call, 'storage.get', { key }),
    set: async (key, value) => request(call, 'storage.set', { key, value: pack(value) }),
    delete: (key) => request(call, 'storage.set', { key, value: '' }),
    async list<T>(options: ListOptions = {}) {
      const page = await request<Page<Encoded>>(call, 'storage.list', options);
      const entries = page.entries.map(({ key, value }) => ({
        key,
        value: decodeTrusted(value) as T,
      }));
      return { ...page, entries };
    },
    update: update as Storage['update'],
  };
}

/**
 * Queues this isolate's updates of a key behind each other. The host's version check alone would
 * keep them right, but n of them at once would retry n² times.
 */
async function inTurn<T>(keys: readonly string[], work: () => Promise<T>): Promise<T> {
  const turn = Promise.allSettled(keys.map((key) => lastUpdates.get(key))).then(work);
  for (const key of keys) lastUpdates.set(key, turn);
  try {
    return await turn;
  } finally {
    for (const key of keys) if (lastUpdates.get(key) === turn) lastUpdates.delete(key);
  }
}

async function compareAndSet(
  call: number,
  keys: readonly string[],
  change: Change,
): Promise<unknown[]> {
  for (;;) {
    const read = await request<{ values: Encoded[]; versions: number[] }>(call, 'storage.read', {
      keys,
    });
    const values = await change(read.values.map(decodeTrusted) as never);
    if (!Array.isArray(values) || values.length !== keys.length) {
      throw new PlugpenError('ARGUMENT_INVALID', 'The update must return one value for each key.');
    }
    const { versions } = read;
    if (await request(call, 'storage.commit', { keys, versions, values: Array.from(values, pack) }))
      return values;
  }
}

/** Values are encoded here, so that the host stores them without spending time on their contents. */
function pack(value: unknown): Encoded {
  return encode(value, valueLimits(session.setup.limits));
}
