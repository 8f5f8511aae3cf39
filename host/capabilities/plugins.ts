import { type ActionNeeds, runAction } from '../dispatch/actions.ts';
import { type Handlers, reply } from './handlers.ts';

export function pluginHandlers(needs: ActionNeeds): Handlers<'plugins.'> {
  return {
    async 'plugins.run'({ plugin, action, input }, request) {
      const lineage = request.nested();
      request.noteEffect();
      return reply(
        await runAction(needs, plugin, action, input, lineage),
        request.plugin.valueLimits,
      );
    },
  };
}
