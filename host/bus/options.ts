import { z } from 'zod';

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
