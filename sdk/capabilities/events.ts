import { z } from 'zod';
import { eventNameSchema } from '../parsing/names.ts';
import { anyone, type Capability, gives, grant, request } from './declare.ts';

export const emitOptionsSchema = z
  .strictObject({
    immediate: z.boolean().optional(),
    enduring: z.boolean().optional(),
    delayMs: z
      .number()
      .min(0)
      .max(2 ** 31 - 1)
      .optional(),
  })
  .refine(
    ({ immediate, enduring, delayMs }) =>
      [immediate, enduring, delayMs !== undefined].filter(Boolean).length < 2,
    {
      error: 'expected at most one of immediate, enduring and delayMs',
    },
  );

/** Any plugin may emit under its own name. Another prefix needs consent. */
export const events = {
  permission: eventNameSchema.describe(
    "What its own events start with. Default: the plugin's name.",
  ),
  grants: (prefix) => [grant(`emit:${prefix}`, `emit events as ${prefix}.*`)],
  requests: {
    /** Gives the payload of an immediate event, and the id of an enduring one. */
    'events.emit': request(
      emitOptionsSchema.safeExtend({ name: eventNameSchema, payload: z.unknown().optional() }),
      gives<unknown>,
      anyone,
    ),
    'events.end': request(z.object({ id: z.int() }), gives<void>, anyone),
  },
} satisfies Capability<string>;
