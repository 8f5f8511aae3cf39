import { PlugpenError } from '../../../sdk/errors.ts';
import type { SecretUse } from '../../../sdk/manifest/secrets.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { updatePlugin } from '../../store/plugins.ts';
import { deleteSecret, insertSecret } from '../../store/secrets.ts';
import type { Operation } from '../access/operation.ts';

const FIT_FOR_A_HEADER = /^[!-~](?:[ -~]{0,8190}[!-~])?$/;
const ANY_TEXT = /^\P{Cs}{1,32768}$/u;

/** With `null`, removes it. It applies from the next request. A readable one restarts the plugin. */
export function setSecret(
  operation: Operation,
  plugin: string,
  name: string,
  value: string | null,
): Promise<void> {
  const { vault, database, catalog } = operation.managed;
  return operation.managed.lock.hold(async () => {
    const { secrets } = operation.target(plugin).record.manifest.plugpen;
    const use = own(secrets, name);
    if (!use) {
      const hint = `Its secrets are: ${Object.keys(secrets).join(', ') || 'none'}.`;
      throw new PlugpenError('ARGUMENT_INVALID', `The plugin "${plugin}" has no such secret.`, {
        hint,
      });
    }
    if (value !== null) requireFit(value, use);
    const sealed = value === null ? undefined : vault.seal(plugin, name, use, value);
    const write = (): Promise<void> =>
      database.transaction(async (sql) => {
        await deleteSecret(sql, plugin, name);
        if (sealed) await insertSecret(sql, sealed);
        // A new revision has the other hosts restart it too.
        if (use.readable) await updatePlugin(sql, plugin, {});
        await operation.audit(sql, plugin, `${name} ${sealed ? 'set' : 'removed'}`);
      });
    await (use.readable ? catalog.change(catalog.withDependants([plugin]), write) : write());
  });
}

function requireFit(value: unknown, { readable }: SecretUse): void {
  if (typeof value === 'string' && (readable ? ANY_TEXT : FIT_FOR_A_HEADER).test(value)) return;
  if (value === '') {
    throw new PlugpenError('ARGUMENT_INVALID', 'The secret is empty.', {
      hint: 'Check the variable or the file that it should come from.',
    });
  }
  const message = readable
    ? 'A readable secret is text of 1 to 32,768 characters.'
    : 'A secret is up to 8,192 printable ASCII characters, with no space at either end.';
  throw new PlugpenError('ARGUMENT_INVALID', message);
}
