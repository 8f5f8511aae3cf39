import { z } from 'zod';

const pathSchema = z.string().min(1);

export const runtimeOptionsSchema = z
  .strictObject({
    node: pathSchema.optional(),
    addon: pathSchema.optional(),
    download: z.boolean().default(true),
    cacheDir: pathSchema.optional(),
  })
  .refine((options) => options.addon === undefined || options.node !== undefined, {
    path: ['addon'],
    message: 'An addon fits one version of Node, so name that executable in "node" as well',
  })
  .prefault({});

export type RuntimeOptions = z.output<typeof runtimeOptionsSchema>;
