import type { Settings } from '../../../sdk/api/settings.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { basisOf, changedSettings } from '../../dispatch/settings.ts';
import { Damage } from '../../store/damage.ts';
import { updatePlugin } from '../../store/plugins.ts';
import { saveSettings } from '../../store/settings.ts';
import type { Operation } from '../access/operation.ts';

/** The new values are saved only once the plugin has started with them, so no call meets bad ones. */
export function configure(operation: Operation, name: string, changes: Settings): Promise<void> {
  const { managed } = operation;
  const { catalog, supervisor, database, options } = managed;
  return managed.lock.hold(async () => {
    const { record } = operation.target(name);
    if (record.damage) throw new Damage(name, record.damage);
    const basis = basisOf(options, record.manifest);
    const settings = await changedSettings(supervisor, basis, record.settings, changes);

    await managed.lock.whileStopped([name], async () => {
      const candidate = catalog.candidate({ ...record, settings });
      try {
        if (!candidate.refusal) await supervisor.start(candidate).catch(cannotStart);
        await database.transaction(async (sql) => {
          await saveSettings(sql, record.space, { used: settings });
          await updatePlugin(sql, name, { held: false });
          // The names alone: a value may be private.
          await operation.audit(sql, name, Object.keys(changes).join(', ').slice(0, 1000));
        });
        catalog.prefer(candidate);
      } catch (error) {
        candidate.suspend();
        await supervisor.remove(candidate);
        throw error;
      }
    });
  });
}

function cannotStart(cause: unknown): never {
  if (!(cause instanceof PlugpenError) || cause.plugin === undefined) throw cause;
  const message = `The old settings stay, because the new ones kept the plugin from starting. ${cause.message}`;
  throw new PlugpenError('SETTINGS_INVALID', message, { plugin: cause.plugin, cause: cause.cause });
}
