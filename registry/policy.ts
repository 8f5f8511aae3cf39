import { z } from 'zod';

const registrySchema = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: 'expected an http or https URL' })
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), { error: 'must not hold credentials' }),
});

/** What one install may take, the plugin and all of its dependencies together. */
const installLimitsSchema = z.strictObject({
  packages: z.int().positive().default(1000),
  files: z.int().positive().default(200_000),
  /** Tarballs, as they are sent. */
  downloadMb: z.number().positive().default(256),
  /** Files and registry metadata, after decompression. */
  unpackedMb: z.number().positive().default(512),
  bundleMb: z.number().positive().default(32),
  timeoutMs: z
    .int()
    .positive()
    .max(2 ** 31 - 1)
    .default(300_000),
});

/** The part of the host's policy that says where packages may come from. */
export const sourcePolicyShape = {
  /**
   * Packages are looked up in the first; a tarball or a redirect may lead to any of them. By
   * default, the registry that npm is configured with. An empty list approves none.
   */
  registries: z.array(registrySchema).optional(),
  installLimits: installLimitsSchema.prefault({}),
};

export type SourcePolicy = z.output<z.ZodObject<typeof sourcePolicyShape>>;
export type InstallLimits = SourcePolicy['installLimits'];
