/** The repository that lists a folder as a workspace, as npm, Yarn or pnpm would find it. */
import { lstat, readFile } from 'node:fs/promises';
import path from 'node:path';
import { braceExpand, Minimatch } from 'minimatch';
import { parse } from 'yaml';
import { z } from 'zod';
import { MB } from '../../sdk/limits.ts';
import { boundedArray } from '../../sdk/parsing/parse.ts';
import { decodeText, printable } from '../formats/text.ts';
import { objectIn } from './declared.ts';
import { relativePath } from './routes.ts';

export const PNPM_FILE = 'pnpm-workspace.yaml';
export const YARN_FILE = '.yarnrc.yml';
const MAX_SETTINGS_MB = 1;
const MAX_PATTERNS = 1000;
/** More would let a pattern stall the application's thread. */
const MAX_WILDCARDS = 6;
const MAX_EXPANSIONS = 64;

const patternsSchema = boundedArray(z.string().max(256), MAX_PATTERNS);
const catalogSchema = z.record(z.string(), z.string());
const settingsSchema = z
  .object({
    packages: patternsSchema.optional().catch(undefined),
    catalog: catalogSchema.optional().catch(undefined),
    catalogs: z.record(z.string(), catalogSchema).optional().catch(undefined),
    linkWorkspacePackages: z.unknown().optional(),
    overrides: z.unknown().optional(),
    patchedDependencies: z.unknown().optional(),
  })
  .catch({});

type Settings = z.output<typeof settingsSchema>;

export interface Repository {
  root: string;
  /** Its package.json. */
  json: Record<string, unknown>;
  /** From pnpm's file, or else from the `workspaces` of package.json. */
  settings: Settings;
  isPnpm: boolean;
  patterns: Minimatch[];
}

/** The nearest one above `folder` that lists it, or else the one whose root it is. */
export async function findRepository(
  folder: string,
  warnings: Set<string>,
): Promise<Repository | undefined> {
  for (let dir = folder; dir !== path.dirname(dir) && path.basename(dir) !== 'node_modules';) {
    dir = path.dirname(dir);
    const repository = await repositoryAt(dir, warnings);
    if (repository && lists(repository, relativePath(dir, folder))) return repository;
  }
  return repositoryAt(folder, warnings);
}

/** In pnpm a negation always wins. In npm a later pattern can take it back. */
export function lists({ patterns, isPnpm }: Repository, route: string): boolean {
  const matching = patterns.filter((it) => it.match(route) || it.match(`${route}/`));
  const last = matching.at(-1);
  if (!last || last.negate) return false;
  return matching.every((it) => !it.negate || (!isPnpm && it.match(last.pattern)));
}

/** Empty, with a warning, if the file is not YAML. Undefined if there is none. */
export async function readYaml(file: string, warnings: Set<string>): Promise<Settings | undefined> {
  const bytes = await readSettings(file);
  try {
    const options = { logLevel: 'error', uniqueKeys: false } as const;
    return bytes && settingsSchema.parse(parse(decodeText(bytes), options));
  } catch {
    warnings.add(`The repository's ${printable(path.basename(file))} is not valid YAML.`);
    return {};
  }
}

/** A small regular file. A link is not followed, since it could lead anywhere. */
export async function readSettings(file: string): Promise<Buffer | undefined> {
  const stats = await lstat(file).catch(() => undefined);
  if (!stats?.isFile() || stats.size > MAX_SETTINGS_MB * MB) return undefined;
  return readFile(file).catch(() => undefined);
}

async function repositoryAt(root: string, warnings: Set<string>): Promise<Repository | undefined> {
  const json = objectIn(await readSettings(path.join(root, 'package.json')));
  const pnpm = await readYaml(path.join(root, PNPM_FILE), warnings);
  const { workspaces } = json;
  if (!pnpm && !workspaces) return undefined;
  const settings =
    pnpm ?? settingsSchema.parse(Array.isArray(workspaces) ? { packages: workspaces } : workspaces);
  const patterns = (settings.packages ?? []).map(compile);
  // A negation that is not understood must not let a folder in.
  const understood = patterns.every((it) => it !== undefined) ? patterns : [];
  if (understood !== patterns) {
    const limits = `${MAX_WILDCARDS} wildcards or ${MAX_EXPANSIONS} alternatives`;
    warnings.add(`A workspace pattern has over ${limits}, so none is used.`);
  }
  return { root, json, settings, isPnpm: pnpm !== undefined, patterns: understood };
}

function compile(pattern: string): Minimatch | undefined {
  if ((pattern.match(/\*+|[+@!?]\(/g)?.length ?? 0) > MAX_WILDCARDS) return undefined;
  const expansions = braceExpand(pattern, { braceExpandMax: MAX_EXPANSIONS + 1 });
  if (expansions.length > MAX_EXPANSIONS) return undefined;
  const plain = pattern.replace(/^(!*)\.?\/+/, '$1').replace(/\/+(?:package\.json)?$/, '');
  return new Minimatch(plain, {
    flipNegate: true,
    nocomment: true,
    windowsPathsNoEscape: true,
    braceExpandMax: MAX_EXPANSIONS,
  });
}
