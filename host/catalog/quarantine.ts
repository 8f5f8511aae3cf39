import { messageOf, type PlugpenError } from '../../sdk/errors.ts';
import type { Notifications } from '../ground/notifications.ts';
import type { Options } from '../ground/options/options.ts';
import type { Plugin } from '../sandbox/plugin.ts';
import { addBreach } from '../store/health.ts';
import { readRecord, updatePlugin } from '../store/plugins.ts';
import type { Database } from '../store/sql/database.ts';
import type { Catalog } from './catalog.ts';

interface Needs {
  rule: Options['quarantine'];
  database: Database;
  catalog: Catalog;
  notifications: Notifications;
}

interface Charges {
  breaches: PlugpenError[];
  broughtDown: boolean;
}

/** What follows for a plugin that breaks limits. Its next call waits until that is on record. */
export class Quarantine {
  readonly #needs: Needs;
  readonly #unrecorded = new Map<Plugin, Charges>();

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  breached(plugin: Plugin, error: PlugpenError): void {
    this.#chargesOf(plugin)?.breaches.push(error);
  }

  broughtDown(plugin: Plugin): void {
    const charges = this.#chargesOf(plugin);
    if (charges) charges.broughtDown = true;
  }

  #chargesOf(plugin: Plugin): Charges | undefined {
    if (plugin.program.trial) return undefined;
    const known = this.#unrecorded.get(plugin);
    if (known) return known;
    const charges: Charges = { breaches: [], broughtDown: false };
    this.#unrecorded.set(plugin, charges);
    // This waits for the isolate to end, by when it is known whether that took its runner too.
    this.#needs.catalog
      .change([plugin.name], () => this.#record(plugin, charges))
      .catch((error: unknown) => {
        const message = `A breach by the plugin "${plugin.name}" went unrecorded: ${messageOf(error)}`;
        this.#needs.notifications.emit('warning', { plugin: plugin.name, message });
      });
    return charges;
  }

  #record(plugin: Plugin, charges: Charges): Promise<void> {
    this.#unrecorded.delete(plugin);
    const { name } = plugin;
    return this.#needs.database.transaction(async (sql) => {
      const record = await readRecord(sql, name);
      // A new version does not answer for the old one.
      if (record?.manifest.version !== plugin.program.manifest.version) return;
      if (charges.broughtDown) await updatePlugin(sql, name, { ownRunner: true });
      for (const breach of charges.breaches) {
        const count = await addBreach(sql, name, this.#needs.rule.windowMs);
        if (count < this.#needs.rule.breaches) continue;
        const reason = `${count} breaches of its limits, the last of them ${breach.code}`;
        await updatePlugin(sql, name, { state: 'quarantined', reason, stateUntilRestart: null });
      }
    });
  }
}
