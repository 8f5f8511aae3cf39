import type { Services } from '../../sdk/api/services.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { targetOf } from '../../sdk/wire/messages.ts';
import { within } from '../dispatch/chains/lineage.ts';
import type { Notifications } from '../ground/notifications.ts';
import { validate } from '../ground/standard-schema.ts';
import { type Handlers, reply } from './handlers.ts';

const HOOK_PREFIX = targetOf('hooks', '');

export function serviceHandlers(
  all: Services,
  notifications: Notifications,
): Handlers<'services.'> {
  const services = new Map(Object.entries(all));
  return {
    async 'services.call'({ name, input }, request) {
      const { plugin, call, life } = request;
      const offered = services.get(name);
      if (!offered)
        throw new PlugpenError('SERVICE_FAILED', `The application offers no service "${name}".`);
      const hook = call?.target.startsWith(HOOK_PREFIX)
        ? call.target.slice(HOOK_PREFIX.length)
        : undefined;
      if (offered.hooks && !offered.hooks.some((allowed) => allowed === hook)) {
        const hint = `Call it while handling ${offered.hooks.join(' or ')}, through that handler's ctx.`;
        const message = `The service "${name}" is limited to certain hooks.`;
        throw new PlugpenError('PERMISSION_DENIED', message, { hint });
      }
      // Before anything is awaited, since the call may end meanwhile and its user be forgotten.
      const lineage = request.nested();
      const checked = await validate(offered.input, input);
      if ('problem' in checked) {
        const message = `The input of "${name}" is not valid: ${checked.problem}`;
        throw new PlugpenError('ARGUMENT_INVALID', message);
      }

      const ctx = { plugin: plugin.name, user: lineage.user, hook, signal: life };
      request.noteEffect();
      try {
        return reply(
          await within(lineage, () => offered.run(checked.value, ctx)),
          plugin.valueLimits,
        );
      } catch (cause) {
        // Any other error may tell of the application's paths, queries or credentials.
        if (cause instanceof PlugpenError) throw cause;
        const error = new PlugpenError('SERVICE_FAILED', `The service "${name}" failed.`, {
          cause,
        });
        notifications.emit('pluginError', error);
        throw error;
      }
    },
  };
}
