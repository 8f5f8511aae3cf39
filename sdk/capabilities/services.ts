import { z } from 'zod';
import { MAX_ENTRIES } from '../parsing/fields.ts';
import { handlerNameSchema, servicePermissionSchema } from '../parsing/names.ts';
import { boundedArray } from '../parsing/parse.ts';
import { type Capability, gives, grant, request } from './declare.ts';

export const services = {
  permission: boundedArray(servicePermissionSchema, MAX_ENTRIES).describe(
    'The services of the application that it may call, or `*` for all. See docs/reference/services.md.',
  ),
  grants: (names, offered) =>
    names.map((name) => {
      const plain = name === '*' ? 'ANY service of the application' : `the service "${name}"`;
      return grant(`service:${name}`, offered[name]?.description ?? `use ${plain}`);
    }),
  requests: {
    'services.call': request(
      z.object({ name: handlerNameSchema, input: z.unknown().optional() }),
      gives<unknown>,
      ({ plugpen }, { name }) =>
        plugpen.permissions.services?.some((granted) => granted === name || granted === '*')
          ? undefined
          : `service:${name}`,
    ),
  },
} satisfies Capability<string[]>;
