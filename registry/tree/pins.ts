import semver from 'semver';
import { z } from 'zod';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { MAX_PATH_DEPTH, type PackageFiles } from '../contents/files.ts';
import { strongestHash } from '../formats/integrity.ts';
import { dependencyFieldsSchema } from '../formats/package-json.ts';
import { decodeText, printable } from '../formats/text.ts';
import { type Edge, edgesOf, isPackageName } from './edges.ts';

export const SHRINKWRAP = 'npm-shrinkwrap.json';
export const PACKAGE_LOCK = 'package-lock.json';
export const UNREAD_LOCKS = ['yarn.lock', 'pnpm-lock.yaml', 'bun.lock', 'bun.lockb', 'deno.lock'];

const MAX_LOCK_MB = 32;
const MAX_PINS = 20_000;
const MAX_EDGES = 100_000;

const entriesSchema = z.record(z.string(), z.unknown()).optional();
const fileSchema = z.object({ packages: entriesSchema, dependencies: entriesSchema });
/** `resolved` is not read: a package comes from the registry that policy gives its name. */
const entrySchema = z.looseObject({
  name: z.string().optional(),
  version: z.string().default(''),
  integrity: z.string().max(1000).nullish(),
  inBundle: z.boolean().optional(),
  bundled: z.boolean().optional(),
  dependencies: entriesSchema,
});

/** One package of a lock file of npm's. */
export interface Pin {
  /** The folders that lead to it, from one node_modules to the next. */
  path: string[];
  name: string;
  version: string;
  hash: string | undefined;
  /** Names the lock file in errors. */
  source: string;
  /** What the lock says that it asks for. Nothing is fetched on that word. */
  edges(): Edge[];
}

/** The registry packages in a lock file of any version, outer ones first. */
export function readPins(files: PackageFiles, file: string, owner: string): Pin[] {
  const bytes = files.get(file);
  if (!bytes) return [];
  const source = `${file} of ${owner}`;
  const invalid = (reason: string): PlugpenError =>
    new PlugpenError('PACKAGE_INVALID', `The ${source} ${reason}`, {
      hint: 'Its author can write it anew with "npm install".',
    });
  if (bytes.length > MAX_LOCK_MB * MB) throw invalid(`is larger than ${MAX_LOCK_MB} MB`);
  let json: unknown;
  try {
    json = JSON.parse(decodeText(bytes));
  } catch (error) {
    throw invalid(`is not JSON: ${printable(messageOf(error))}`);
  }
  const { packages, dependencies } = parseOrThrow(fileSchema, json, 'PACKAGE_INVALID', source);
  const entries = Object.entries(packages ?? dependencies ?? {})
    .filter(([key]) => !packages || key.startsWith('node_modules/'))
    .map(([key, value]) => ({
      path: packages ? `/${key}`.split('/node_modules/').slice(1) : [key],
      value,
    }));
  const pins: Pin[] = [];
  let edgeCount = 0;
  for (const { path, value } of entries) {
    if (entries.length > MAX_PINS) throw invalid(`has more than ${MAX_PINS} packages`);
    if (path.length > MAX_PATH_DEPTH) throw invalid(`is nested more than ${MAX_PATH_DEPTH} deep`);
    const entry = parseOrThrow(entrySchema, value, 'PACKAGE_INVALID', source);
    // Version 1 nests its entries, and puts the real name of an alias in the version.
    for (const [key, inner] of Object.entries((!packages && entry.dependencies) || {})) {
      entries.push({ path: [...path, key], value: inner });
    }
    const [, name = entry.name ?? path.at(-1) ?? '', version = entry.version] =
      /^npm:(@?[^@]+)@(.+)$/.exec(entry.version) ?? [];
    if (entry.inBundle || entry.bundled || !semver.valid(version, true)) continue;
    if (![name, ...path].every(isPackageName)) continue;
    const hash = strongestHash({ integrity: entry.integrity ?? '' });
    const listed = packages ? entry : { dependencies: entry['requires'] };
    const edges = (): Edge[] => {
      const fields = dependencyFieldsSchema.safeParse(listed).data;
      const found = fields ? edgesOf(fields, `${name} in the ${source}`) : [];
      edgeCount += found.length;
      if (edgeCount > MAX_EDGES) throw invalid(`has more than ${MAX_EDGES} dependencies`);
      return found;
    };
    pins.push({ path, name, version, hash, source, edges });
  }
  return pins.toSorted((a, b) => a.path.length - b.path.length);
}
