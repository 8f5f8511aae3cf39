import { z } from 'zod';
import { matchesName } from '../../registry/patterns.ts';
import { encode } from '../../sdk/codec/encode.ts';
import { handlerNameSchema, packageNameSchema } from '../../sdk/names.ts';
import { runAction } from '../calls/actions.ts';
import type { Parts } from '../parts.ts';
import { type Capability, method } from './capability.ts';

export function pluginsCapability(parts: Parts): Capability {
  return {
    'plugins.run': method({
      args: z.object({
        plugin: packageNameSchema,
        action: handlerNameSchema,
        input: z.unknown().optional(),
      }),
      missing: ({ name, plugpen }, { plugin }) =>
        plugin === name ||
        plugpen.permissions.plugins?.some((pattern) => matchesName(pattern, plugin))
          ? undefined
          : `plugin:${plugin}`,
      async serve({ plugin, action, input }, request) {
        const origin = request.nested();
        request.noteEffect();
        return encode(
          await runAction(parts, plugin, action, input, origin),
          request.plugin.valueLimits,
        );
      },
    }),
  };
}
