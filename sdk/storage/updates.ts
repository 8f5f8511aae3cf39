/**
 * Atomic updates. The host's version check alone would keep them right, but n at once would retry
 * n² times. So those of one key queue on this side, and those that wait together share a commit.
 */
import { PlugpenError } from '../errors.ts';
import type { AreaAccess } from './access.ts';
import { withoutForged } from './unreadable.ts';

export interface StorageAccess extends AreaAccess {
  /** The last batch that is queued for each key, under `scope`. */
  updates: Map<string, Batch>;
  /** Lets a change, which runs later, see the `AsyncLocalStorage` of its caller. */
  keepContext?(change: Change): Change;
  scope: string;
}

export type Change = (value: never) => unknown;

export interface Batch {
  keys: readonly string[];
  updates: Update[];
  /** Whether more updates of the same keys may join. */
  open: boolean;
  done: Promise<void>;
}

interface Update {
  access: StorageAccess;
  change: Change;
  resolve(values: unknown[]): void;
  reject(error: unknown): void;
}

/** After these, the commit may have happened all the same, so it must not be tried again. */
const UNCERTAIN = new Set<unknown>(['STORE_FAILED', 'INTERRUPTED']);

/** Only a `quick` change shares a batch, since the others in it must wait for it. */
export function queueUpdate(
  access: StorageAccess,
  keys: readonly string[],
  change: Change,
  quick: boolean,
): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const update = { access, change, resolve, reject };
    const names = keys.map((key) => `${access.scope}\0${key}`);
    const earlier = names.map((name) => access.updates.get(name));
    const [last] = earlier;
    const joins =
      quick &&
      last?.open &&
      last.keys.length === keys.length &&
      earlier.every((batch, at) => batch === last && last.keys[at] === keys[at]);
    if (joins) return void last.updates.push(update);

    const done = Promise.all(earlier.map((batch) => batch?.done)).then(async () => {
      batch.open = false;
      await take(batch.keys, batch.updates);
      for (const name of names) if (access.updates.get(name) === batch) access.updates.delete(name);
    });
    const batch: Batch = { keys: [...keys], updates: [update], open: quick, done };
    for (const name of names) access.updates.set(name, batch);
  });
}

/** Settles each update, and never rejects. */
async function take(keys: readonly string[], updates: Update[]): Promise<void> {
  try {
    for (const settle of await compareAndSet(keys, updates)) settle();
  } catch (error) {
    const mayPassAlone = updates.length > 1 && !UNCERTAIN.has(Object(error).code);
    for (const update of updates) {
      if (mayPassAlone) await take(keys, [update]);
      else update.reject(error);
    }
  }
}

/** Gives what settles each update. One whose change fails is left out of the commit. */
async function compareAndSet(keys: readonly string[], updates: Update[]): Promise<(() => void)[]> {
  const { access } = updates[0] as Update;
  const { ask, pack, unpack } = access;
  for (;;) {
    const stored = await ask('read', { keys });
    let { values } = stored;
    const outcomes: (() => void)[] = [];
    for (const { change, resolve, reject } of updates) {
      try {
        let current: unknown[];
        try {
          current = values.map((value) => unpack(value));
        } catch (error) {
          if (!access.shared) throw error;
          current = await withoutForged(access, keys, values);
        }
        const changed = await change(current as never);
        if (!Array.isArray(changed) || changed.length !== keys.length) {
          const message = 'The update must return one value for each key.';
          throw new PlugpenError('ARGUMENT_INVALID', message);
        }
        values = Array.from(changed, (value) => pack(value));
        outcomes.push(() => resolve(changed));
      } catch (error) {
        outcomes.push(() => reject(error));
      }
    }
    if (
      values === stored.values ||
      (await ask('commit', { keys, versions: stored.versions, values }))
    )
      return outcomes;
  }
}
