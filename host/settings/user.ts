import type { Hooks } from '../../sdk/hooks.ts';
import { userIdSchema } from '../../sdk/names.ts';
import { parseOrThrow } from '../../sdk/parse.ts';
import { type Settings, settingsFrom } from '../../sdk/schema-defaults.ts';
import { Calls } from '../calls/calls.ts';
import { areaOf } from '../capabilities/areas.ts';
import type { Parts } from '../parts.ts';
import { deleteUser } from '../store/owners.ts';
import { readUserSettings, userSettingsChange } from '../store/settings.ts';
import { changedSettings } from './check.ts';

/** The host, for one user. Plugins called through it have that user's settings and storage. */
export class UserScope<H extends Hooks = Hooks> extends Calls<H> {
  readonly #parts: Parts;
  readonly #id: string;

  /** @internal */
  constructor(parts: Parts, id: string) {
    super(parts, parseOrThrow(userIdSchema, id, 'ARGUMENT_INVALID', "The user's id"));
    this.#parts = parts;
    this.#id = id;
  }

  /** The user's settings for a plugin, with the defaults. */
  settings(plugin: string): Promise<Settings> {
    const { work, catalog, store } = this.#parts;
    return work.run(async () => {
      const { manifest, space } = catalog.require(plugin).record;
      return settingsFrom(
        manifest.plugpen.userSettings,
        (await readUserSettings(store.database, space, this.#id)).saved,
      );
    });
  }

  /** Changes the given keys. `undefined` returns one to its default. No restart is needed. */
  configure(plugin: string, changes: Settings): Promise<void> {
    const { work, catalog, store } = this.#parts;
    return work.run(async () => {
      for (let written = false; !written;) {
        const { manifest, space, limits } = catalog.require(plugin).plugin.program;
        const { saved, version } = await readUserSettings(store.database, space, this.#id);
        const next = await changedSettings(
          this.#parts,
          manifest.plugpen.userSettings,
          { supplied: {}, saved },
          changes,
        );
        const { place, change } = userSettingsChange(space, this.#id, next, version);
        written = await store.writes.write({ ...areaOf(place, limits), changes: [change] });
      }
    });
  }

  /** Deletes all that any plugin holds for this user, from the files too, and counts the keys. */
  erase(): Promise<{ keys: number }> {
    const { work, store } = this.#parts;
    const { database } = store;
    return work.run(() =>
      // In turn with management, so that no migration is working on a copy.
      database.exclusive(async () => {
        await store.writes.flush();
        const keys = await database.transaction((sql) => deleteUser(sql, this.#id));
        await database.erase();
        return { keys };
      }),
    );
  }
}
