import { PlugpenError } from '../../sdk/errors.ts';
import { type ActionNeeds, runAction } from '../dispatch/actions.ts';
import type { Notifications } from '../ground/notifications.ts';
import { type Handlers, reply } from './handlers.ts';

export function pluginHandlers(
  needs: ActionNeeds,
  notifications: Notifications,
): Handlers<'plugins.'> {
  return {
    async 'plugins.run'({ plugin, action, input }, request) {
      const lineage = request.nested();
      request.noteEffect();
      try {
        const result = await runAction(needs, plugin, action, input, lineage, [
          request.plugin.name,
        ]);
        return reply(result, request.plugin.valueLimits);
      } catch (error) {
        // The sender gets the breach as its answer, and could keep it from the application.
        if (error instanceof PlugpenError && error.senders && error.code !== 'QUARANTINED')
          notifications.emit('pluginError', error);
        throw error;
      }
    },
  };
}
