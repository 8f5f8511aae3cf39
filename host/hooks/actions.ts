import { PlugpenError } from '../../sdk/errors.ts';
import { targetOf } from '../../sdk/messages.ts';
import type { Plugin } from '../supervisor/plugin.ts';
import type { Supervisor } from '../supervisor/supervisor.ts';
import { callPlugin } from './chain.ts';

export function runAction(
  supervisor: Supervisor,
  plugin: Plugin,
  action: string,
  input: unknown,
): Promise<unknown> {
  const { actions } = plugin.program.manifest.plugpen;
  if (!Object.hasOwn(actions, action)) {
    const known = Object.keys(actions);
    throw new PlugpenError(
      'UNKNOWN_ACTION',
      `The plugin "${plugin.name}" has no action "${action}".`,
      {
        hint: known.length > 0 ? `Its actions are: ${known.join(', ')}.` : 'It has no actions.',
      },
    );
  }
  return callPlugin(
    supervisor,
    plugin,
    { target: targetOf('actions', action), mode: 'answer' },
    input,
  );
}
