import type Pacote from 'pacote';
import semver from 'semver';
import { z } from 'zod';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { boundedArray, parseOrThrow } from '../../sdk/parsing/parse.ts';
import { homeFolder, loadWithHome } from '../disk/home.ts';
import { dependencyFieldsSchema } from '../formats/package-json.ts';
import { decodeText, printable } from '../formats/text.ts';
import type { SourcePolicy } from '../policy/policy.ts';
import { ageRefusal, listRefusal, type RuledOut } from '../policy/rules.ts';

/** `engines` are compared with the sandbox's Node, so that every machine picks alike. */
const SANDBOX_NODE_VERSION = '24.999.0';

/** A packument may list thousands of versions: only the chosen one is parsed in full. */
const packumentSchema = z.object({
  'dist-tags': z.record(z.string(), z.unknown()).catch({}),
  versions: z.record(z.string(), z.unknown()).default({}),
  time: z.record(z.string(), z.unknown()).catch({}),
});

const platformsSchema = z.union([z.string(), z.array(z.string())]).catch([]);

const releaseSchema = dependencyFieldsSchema.extend({
  name: z.string(),
  version: z
    .string()
    .refine((version) => /^[\w.+-]+$/.test(version) && semver.valid(version, true)),
  os: platformsSchema,
  cpu: platformsSchema,
  deprecated: z.union([z.string(), z.boolean()]).optional().catch(undefined),
  dist: z.object({
    tarball: z.string(),
    integrity: z.string().max(1000).optional(),
    shasum: z.string().max(100).optional(),
    signatures: boundedArray(z.object({ keyid: z.string(), sig: z.string() }), 16)
      .optional()
      .catch(undefined),
  }),
});

/** A registry's list of the versions of one package. */
export type Packument = z.output<typeof packumentSchema> & { name: string; registry: string };

/** What a registry says of one version of a package. */
export type Release = z.output<typeof releaseSchema> & {
  registry: string;
  /** In milliseconds, or NaN where the registry gives no date. */
  publishedAt: number;
};

export function parsePackument(bytes: Buffer, name: string, registry: string): Packument {
  const subject = `The registry's reply for ${name}`;
  const value = jsonOf(bytes, subject);
  const packument = parseOrThrow(packumentSchema, value, 'REGISTRY_FAILED', subject);
  for (const [version, entry] of Object.entries(packument.versions)) {
    if (!isRecord(entry)) continue;
    entry.name ??= name;
    entry.version ??= version;
    dropNulls(entry);
    if (isRecord(entry.dist)) dropNulls(entry.dist);
  }
  return { ...packument, name, registry };
}

export function jsonOf(bytes: Buffer, subject: string): unknown {
  try {
    return JSON.parse(decodeText(bytes));
  } catch {
    throw new PlugpenError('REGISTRY_FAILED', `${subject} is not JSON`, {
      hint: "Check the registry's address and token: a web page or a login page may have answered.",
    });
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** Some registries write `null` for each field that a package lacks. */
function dropNulls(fields: Record<string, unknown>): void {
  for (const key in fields) if (fields[key] === null) delete fields[key];
}

/** The release that npm would pick for a version, a range or a tag, of those that policy allows. */
export async function pickRelease(
  packument: Packument,
  range: string,
  policy: SourcePolicy,
): Promise<Release> {
  const refusalOf = (version: string): RuledOut | undefined => {
    const found = { name: packument.name, version };
    return listRefusal(found, policy) ?? ageRefusal(found, dateOf(packument, version), policy);
  };
  // A bare name means any version to npm, so a registry need not keep a valid `latest`.
  const { latest } = packument['dist-tags'];
  const hasLatest = typeof latest === 'string' && Object.hasOwn(packument.versions, latest);
  const preferred = await pickAsNpm(packument, range === 'latest' && !hasLatest ? '*' : range);
  const refusal = refusalOf(preferred.version);
  if (!refusal) return preferred;
  const allowed = Object.entries(packument.versions).filter(([version]) => !refusalOf(version));
  // Any other tag means one release, and an older one is no stand-in for it.
  const fallback = range === 'latest' ? `<=${preferred.version}` : range;
  const rest = { ...packument, versions: Object.fromEntries(allowed) };
  const release = await pickAsNpm(rest, fallback).catch(() => undefined);
  // An entry may state another version than the one it is listed under.
  if (!release || refusalOf(release.version)) throw refusal;
  return release;
}

/** Whether `version` can answer a request for `range`. A tag can stand for any version. */
export function fitsRange(version: string, range: string): boolean {
  const isTag = semver.validRange(range, true) === null;
  return isTag || range === '*' || semver.satisfies(version, range, true);
}

let loading: Promise<{ default: typeof Pacote }> | undefined;

async function pickAsNpm(packument: Packument, range: string): Promise<Release> {
  const { name, registry } = packument;
  const wanted = `${name}@${printable(range)}`;
  const subject = `The registry's entry for ${wanted}`;
  const { default: pacote } = await (loading ??= loadWithHome(() => import('pacote')));
  const picked = await pacote
    .manifest(`${name}@${range}`, offline(packument))
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ETARGET' || error.code === 'ENOVERSIONS') {
        throw new PlugpenError('PACKAGE_NOT_FOUND', `No published version matches ${wanted}`);
      }
      const message = `${subject} is not valid: ${printable(messageOf(error))}`;
      throw new PlugpenError('REGISTRY_FAILED', message);
    });
  const release = parseOrThrow(releaseSchema, picked, 'REGISTRY_FAILED', subject);
  if (release.name !== name || !fitsRange(release.version, range)) {
    const message = `${subject} describes ${printable(release.name)}@${release.version}`;
    throw new PlugpenError('INTEGRITY_MISMATCH', message);
  }
  return { ...release, registry, publishedAt: dateOf(packument, release.version) };
}

function dateOf({ time }: Packument, version: string): number {
  const date = time[version];
  return typeof date === 'string' ? Date.parse(date) : NaN;
}

/** Options under which pacote finds the packument in its cache and has no other source. */
function offline(packument: Packument): Pacote.Options {
  const options = {
    registry: packument.registry,
    packumentCache: { has: (): boolean => true, get: (): Packument => packument },
    // Never opened. Without them, pacote asks for the home in a way that can throw.
    cache: homeFolder(),
    tufCache: homeFolder(),
    nodeVersion: SANDBOX_NODE_VERSION,
    allowGit: 'none',
    allowRemote: 'none',
    allowFile: 'none',
    allowDirectory: 'none',
  };
  // The published types describe pacote 11.
  return options as unknown as Pacote.Options;
}
