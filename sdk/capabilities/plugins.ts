import { z } from 'zod';
import { MAX_ENTRIES } from '../parsing/fields.ts';
import { handlerNameSchema, packageNameSchema, packagePatternSchema } from '../parsing/names.ts';
import { boundedArray } from '../parsing/parse.ts';
import { matchesName } from '../parsing/patterns.ts';
import { type Capability, gives, grant, request } from './declare.ts';

export const plugins = {
  permission: boundedArray(packagePatternSchema, MAX_ENTRIES).describe(
    'The plugins whose actions it may run: names, or patterns such as `@acme/*`.',
  ),
  grants: (names) =>
    names.map((name) =>
      grant(`plugin:${name}`, `run the actions of ${name === '*' ? 'ANY plugin' : name}`),
    ),
  requests: {
    'plugins.run': request(
      z.object({
        plugin: packageNameSchema,
        action: handlerNameSchema,
        input: z.unknown().optional(),
      }),
      gives<unknown>,
      ({ name, plugpen }, { plugin }) =>
        plugin === name || plugpen.permissions.plugins?.some((one) => matchesName(one, plugin))
          ? undefined
          : `plugin:${plugin}`,
    ),
  },
} satisfies Capability<string[]>;
