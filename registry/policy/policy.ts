import validRange from 'semver/ranges/valid.js';
import { z } from 'zod';
import { splitRule } from '../../sdk/parsing/patterns.ts';
import { SEVERITIES } from '../formats/advisory.ts';
import { isDownloadHost } from './download-hosts.ts';

/** A registry's public key, in the form that its keys endpoint gives. */
export const signingKeySchema = z.object({
  keyid: z.string().max(200),
  /** SPKI, in base64. */
  key: z.base64().max(2000),
  expires: z.iso.datetime({ offset: true }).nullish(),
});

const registrySchema = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: 'expected an http or https URL' })
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), { error: 'must not hold credentials' }),
  /** Packages of these scopes come from this registry alone, and no others come from it. */
  scopes: z
    .array(z.string().regex(/^@[\w~-][\w.~-]*$/, 'expected a scope such as "@acme"'))
    .min(1)
    .optional(),
  /** Sent as a bearer token, in place of the credentials that npm has for this registry. */
  token: z
    .string()
    .regex(/^[!-~]+$/, 'expected a token with no spaces or line breaks')
    .optional(),
  /** Overrides the policy's `requireSignatures` for this registry. */
  requireSignatures: z.boolean().optional(),
  /** The only keys to trust. Without them, the registry is asked for its own. */
  keys: z.array(signingKeySchema).min(1).optional(),
});

const registriesSchema = z.array(registrySchema).refine((registries) => {
  const scopes = registries.flatMap((it) => it.scopes ?? []).map((it) => it.toLowerCase());
  return new Set(scopes).size === scopes.length;
}, 'a scope may be bound only once');

const ruleSchema = z.string().refine((rule) => {
  const { pattern, range } = splitRule(rule);
  const isName = /^(?:@[\w.~*-]+\/[\w.~*-]+|@[\w.~-]*\*|[\w.~*-]+)$/.test(pattern);
  return isName && (range === undefined || (range !== '' && validRange(range) !== null));
}, 'expected a name, a pattern or a range, such as "left-pad", "@acme/*" or "lodash@<4.17.21"');

/** What one install may take, the plugin and all of its dependencies together. */
const installLimitsSchema = z.strictObject({
  packages: z.int().positive().default(1000),
  files: z.int().positive().default(200_000),
  /** Tarballs, as they are sent. */
  downloadMb: z.number().positive().default(256),
  /** Files and registry metadata, after decompression. */
  unpackedMb: z.number().positive().default(512),
  /** How many times its own size one tarball may unpack to, once it is past 16 MB. */
  compressionRatio: z.number().min(1).default(100),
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
   * A name is looked up in the registry that has its scope, or else in the first that has no
   * scopes; its tarball may lie in any. By default, the registries that npm is configured with.
   * An empty list approves none.
   */
  registries: registriesSchema.optional(),
  /**
   * Further hosts that tarballs may come from, such as `files.example.com` or `*.cdn.example.com`.
   * They are reached by https, unless written with `http://`.
   */
  downloadHosts: z
    .array(
      z
        .string()
        .refine(
          isDownloadHost,
          'expected a host, such as "files.example.com" or "*.cdn.example.com"',
        ),
    )
    .max(1000)
    .optional(),
  /** When given, only these packages may come from a registry or inside another package. */
  allow: z.array(ruleSchema).optional(),
  deny: z.array(ruleSchema).default([]),
  refuseAdvisories: z.enum(SEVERITIES).optional(),
  minReleaseAgeDays: z.number().nonnegative().default(0),
  requireSignatures: z.boolean().default(false),
  installLimits: installLimitsSchema.prefault({}),
};

export type SourcePolicy = z.output<z.ZodObject<typeof sourcePolicyShape>>;
export type SigningKey = z.output<typeof signingKeySchema>;
export type InstallLimits = SourcePolicy['installLimits'];
