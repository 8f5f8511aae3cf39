import { z } from 'zod';

const pathSchema = z.string().min(1);

export const runtimeOptionsSchema = z
  .strictObject({
    /** A Node 24+ executable to start runners with: a path, or a command on the PATH. */
    node: pathSchema.optional(),
    /** An isolated-vm 7.0.2+ addon (a `.node` file) built for `node`. Default: a prebuilt one. */
    addon: pathSchema.optional(),
    /** `false` forbids fetching a runtime. One that is in the cache is still used. */
    download: z.boolean().default(true),
    /** Where a fetched runtime is kept. Default: `plugpen` in the user's cache folder. */
    cacheDir: pathSchema.optional(),
  })
  .refine((options) => options.addon === undefined || options.node !== undefined, {
    path: ['addon'],
    message: 'An addon fits one version of Node, so name that executable in "node" as well',
  })
  .prefault({});

export type RuntimeOptions = z.output<typeof runtimeOptionsSchema>;
