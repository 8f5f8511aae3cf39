import { z } from 'zod';
import { encode } from '../../sdk/codec/encode.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { targetOf } from '../../sdk/messages.ts';
import { handlerNameSchema } from '../../sdk/names.ts';
import type { Service } from '../../sdk/services.ts';
import { within } from '../calls/origin.ts';
import type { Parts } from '../parts.ts';
import { validate } from '../standard-schema.ts';
import { type Capability, method } from './capability.ts';

const HOOK_PREFIX = targetOf('hooks', '');

/** Declares a function that the application offers to plugins, and infers its types. */
export function service<In, Out, Given = In>(
  definition: Service<In, Out, Given>,
): Service<In, Out, Given> {
  return definition;
}

export function servicesCapability({ options, events }: Parts): Capability {
  const services = new Map(Object.entries(options.services));
  return {
    'services.call': method({
      args: z.object({ name: handlerNameSchema, input: z.unknown().optional() }),
      missing: ({ plugpen }, { name }) =>
        plugpen.permissions.services?.some((granted) => granted === name || granted === '*')
          ? undefined
          : `service:${name}`,
      async serve({ name, input }, request) {
        const { plugin, call, life } = request;
        const offered = services.get(name);
        if (!offered)
          throw new PlugpenError('SERVICE_FAILED', `The application offers no service "${name}".`);
        const hook = call?.target.startsWith(HOOK_PREFIX)
          ? call.target.slice(HOOK_PREFIX.length)
          : undefined;
        if (offered.hooks && !offered.hooks.some((allowed) => allowed === hook)) {
          const hint = `Call it while handling ${offered.hooks.join(' or ')}, through that handler's ctx.`;
          throw new PlugpenError(
            'PERMISSION_DENIED',
            `The service "${name}" is limited to certain hooks.`,
            { hint },
          );
        }
        // Before anything is awaited, since the call may end meanwhile and its user be forgotten.
        const origin = request.nested();
        const checked = await validate(offered.input, input);
        if ('problem' in checked) {
          throw new PlugpenError(
            'ARGUMENT_INVALID',
            `The input of "${name}" is not valid: ${checked.problem}`,
          );
        }

        const ctx = { plugin: plugin.name, user: origin.user, hook, signal: life };
        request.noteEffect();
        try {
          return encode(
            await within(origin, () => offered.run(checked.value, ctx)),
            plugin.valueLimits,
          );
        } catch (cause) {
          // Any other error may tell of the application's paths, queries or credentials.
          if (cause instanceof PlugpenError) throw cause;
          const error = new PlugpenError('SERVICE_FAILED', `The service "${name}" failed.`, {
            cause,
          });
          events.emit('pluginError', error);
          throw error;
        }
      },
    }),
  };
}
