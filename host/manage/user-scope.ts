import type { Hooks } from '../../sdk/api/hooks.ts';
import { type Settings, settingsFrom } from '../../sdk/api/settings.ts';
import { userIdSchema } from '../../sdk/parsing/names.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { areaOf } from '../capabilities/areas.ts';
import { type CallNeeds, Calls } from '../dispatch/calls.ts';
import { endTickets } from '../dispatch/pages/tickets.ts';
import { type Basis, changedSettings, usableSettings } from '../dispatch/settings.ts';
import type { Program } from '../sandbox/plugin.ts';
import { deleteUser } from '../store/owners.ts';
import { readUserSettings, userSettingsChange } from '../store/settings.ts';
import type { Store } from '../store/store.ts';
import type { StorageUsage } from '../store/usage.ts';

interface Needs extends CallNeeds {
  store: Store;
}

/**
 * The host, for one user. Plugins called through it have that user's settings and storage.
 * `host.forUser` gives one.
 *
 * @example
 * ```ts
 * const user = host.forUser('u42');
 * await user.configure('greeter', { mark: '!' });
 * console.log(await user.run('greeter', 'greet'));
 * ```
 */
export class UserScope<H extends Hooks = Hooks> extends Calls<H> {
  readonly #needs: Needs;
  readonly #id: string;

  /** @internal */
  constructor(needs: Needs, id: string) {
    super(needs, parseOrThrow(userIdSchema, id, 'ARGUMENT_INVALID', "The user's id"));
    this.#needs = needs;
    this.#id = id;
  }

  /** The user's settings for a plugin, with the defaults. */
  settings(plugin: string): Promise<Settings> {
    const { work, catalog, follower } = this.#needs;
    return work.run(async () => {
      await follower.glance();
      const { basis, saved } = await this.#read(catalog.require(plugin).plugin.program);
      return settingsFrom(basis.schema, saved);
    });
  }

  /** Changes the given keys. `undefined` returns one to its default. No restart is needed. */
  configure(plugin: string, changes: Settings): Promise<void> {
    return this.#needs.work.run(async () => {
      await this.#needs.follower.glance();
      for (let written = false; !written;) written = await this.#attempt(plugin, changes);
    });
  }

  /** Ends the user's tickets to plugins' pages, on every host. Call it when the user signs out. */
  signOut(): Promise<void> {
    return this.#needs.work.run(() => endTickets(this.#needs.store.database, this.#id));
  }

  /** Deletes all that any plugin holds for this user, from the files too, and says how much. */
  erase(): Promise<StorageUsage> {
    const { work, store } = this.#needs;
    const { database } = store;
    return work.run(() =>
      // Apart from management, so that no migration is working on a copy.
      store.lock.hold(async () => {
        await store.writes.flush();
        const deleted = await database.transaction((sql) => deleteUser(sql, this.#id));
        await database.erase();
        return deleted;
      }),
    );
  }

  /** False if the plugin or the user's settings changed in the meantime. */
  async #attempt(name: string, changes: Settings): Promise<boolean> {
    const { catalog, supervisor, store } = this.#needs;
    const { plugin } = catalog.require(name);
    const { space, limits } = plugin.program;
    const { basis, saved, version } = await this.#read(plugin.program);
    const next = await changedSettings(supervisor, basis, saved, changes);
    // Like a call, it waits for an update, which may be working on a copy of the data.
    await supervisor.replaced([plugin]);
    if (catalog.require(name).plugin !== plugin) return false;
    const { place, change } = userSettingsChange(space, this.#id, next, version);
    return store.writes.write({ ...areaOf(place, limits), changes: [change] });
  }

  async #read({
    manifest,
    space,
  }: Program): Promise<{ basis: Basis; saved: Settings; version: number }> {
    const basis = { schema: manifest.plugpen.userSettings, supplied: {} };
    const { saved, version } = await readUserSettings(this.#needs.store.database, space, this.#id);
    return { basis, saved: await usableSettings(this.#needs.supervisor, basis, saved), version };
  }
}
