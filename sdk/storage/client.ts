/** The `Storage` interface over the host's storage methods, for a guest and for the application. */
import type { ListOptions, Page, Storage } from '../api/context.ts';
import { PlugpenError } from '../errors.ts';
import { readablePage, unpackOrExplain } from './unreadable.ts';
import { type Change, queueUpdate, type StorageAccess } from './updates.ts';

export function createStorage(access: StorageAccess): Storage {
  const { ask, pack, unpack } = access;

  async function update(keys: string | readonly string[], given: Change): Promise<unknown> {
    if (typeof given !== 'function' || (typeof keys !== 'string' && !Array.isArray(keys))) {
      throw new PlugpenError('ARGUMENT_INVALID', 'update takes a key or keys, and a function.');
    }
    const quick = Object.prototype.toString.call(given) !== '[object AsyncFunction]';
    const change = access.keepContext?.(given) ?? given;
    if (typeof keys !== 'string') return queueUpdate(access, keys, change, quick);
    const changeOne = async ([value]: never[]): Promise<unknown[]> => [
      await change(value as never),
    ];
    return (await queueUpdate(access, [keys], changeOne, quick))[0];
  }

  return {
    async get<T>(key: string) {
      const value = await ask('get', { key });
      return (access.shared ? unpackOrExplain(access, key, value) : unpack(value)) as T;
    },
    set: async (key, value) => ask('set', { key, value: pack(value) }),
    delete: (key) => ask('set', { key, value: '' }),
    async list<T>(options: ListOptions = {}) {
      const page = await ask('list', options);
      if (access.shared) return readablePage(access, page) as Page<T>;
      const entries = page.entries.map(({ key, value }) => ({ key, value: unpack(value) as T }));
      return { ...page, entries };
    },
    update: update as Storage['update'],
  };
}
