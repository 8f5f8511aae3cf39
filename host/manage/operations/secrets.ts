import { PlugpenError } from '../../../sdk/errors.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { deleteSecret, insertSecret } from '../../store/secrets.ts';
import type { Operation } from '../access/operation.ts';

const FIT_FOR_A_HEADER = /^[!-~](?:[ -~]{0,8190}[!-~])?$/;

/** With `null`, removes it. It applies from the plugin's next request, with no restart. */
export function setSecret(
  operation: Operation,
  plugin: string,
  name: string,
  value: string | null,
): Promise<void> {
  const { vault, database } = operation.managed;
  return operation.managed.lock.hold(async () => {
    const { secrets } = operation.target(plugin).record.manifest.plugpen;
    const use = own(secrets, name);
    if (!use) {
      const hint = `Its secrets are: ${Object.keys(secrets).join(', ') || 'none'}.`;
      throw new PlugpenError('ARGUMENT_INVALID', `The plugin "${plugin}" has no such secret.`, {
        hint,
      });
    }
    if (value !== null && (typeof value !== 'string' || !FIT_FOR_A_HEADER.test(value))) {
      const message =
        'A secret is up to 8,192 printable ASCII characters, with no space at either end.';
      throw new PlugpenError('ARGUMENT_INVALID', message);
    }
    const sealed = value === null ? undefined : vault.seal(plugin, name, use, value);
    await database.transaction(async (sql) => {
      await deleteSecret(sql, plugin, name);
      if (sealed) await insertSecret(sql, sealed);
      await operation.audit(sql, plugin, `${name} ${sealed ? 'set' : 'removed'}`);
    });
  });
}
