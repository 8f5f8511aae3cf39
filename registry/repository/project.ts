/** A plugin's folder with all that it declares around it, as one package that stands alone. */
import { realpath } from 'node:fs/promises';
import path from 'node:path';
import { hasCode, PlugpenError } from '../../sdk/errors.ts';
import type { PackageFiles } from '../contents/files.ts';
import { printable } from '../formats/text.ts';
import { foldBases } from './bases.ts';
import { Boundary, type Reach } from './boundary.ts';
import { addCopies } from './copies.ts';
import { declaredIn } from './declared.ts';
import { addLocalPackages, type LocalPackage } from './local-packages.ts';
import { warnOfOtherOptions } from './other-options.ts';
import { adoptPins, warnOfUnpackedPins } from './pins.ts';
import { Reader, type ReaderOptions } from './reader.ts';
import { findRepository, PNPM_FILE, YARN_FILE } from './repository.ts';
import { realOf } from './routes.ts';
import { Surroundings } from './surroundings.ts';

const MAX_LINK_WARNINGS = 10;

export interface ProjectOptions extends ReaderOptions {
  warnings: Set<string>;
  /** Without it, nothing outside the folder is read. */
  reach?: Reach | undefined;
  /** The name of the application, which is no part of a plugin that has it as a peer. */
  application?: string | undefined;
  /** Leaves out the repository's lock and overrides, which are not published, and warns. */
  forPacking?: boolean | undefined;
}

export interface Project extends Pick<Reader, 'outside' | 'leftOut' | 'linked'> {
  files: PackageFiles;
  local: LocalPackage[];
  /** Whether its tsconfig.json has taken in files that are not the plugin's. */
  isFolded: boolean;
}

export async function readProject(folder: string, options: ProjectOptions): Promise<Project> {
  const { warnings, reach = { mayRead: (): boolean => false } } = options;
  const root = await realpath(folder);
  const repository = await findRepository(root, warnings);
  const dataDir = reach.dataDir && (await realOf(reach.dataDir));
  const above = repository?.root === root ? undefined : repository?.root;
  const reader = new Reader(new Boundary(root, above, { ...reach, dataDir }), options);
  const around = new Surroundings(reader, repository, options);
  if (repository && options.onSeen) {
    for (const name of ['package.json', PNPM_FILE, YARN_FILE]) {
      await reader.see(path.join(repository.root, name));
    }
  }

  const files = await reader.package(root);
  await addCopies(files, declaredIn(files), async (place) => {
    const dir = path.join(root, place);
    const real = await realOf(dir);
    if (real === dir) return reader.package(dir);
    if (real?.split(path.sep).includes('node_modules')) {
      warnings.add(`${printable(place)} is in bundleDependencies but is a link, so it is fetched.`);
    }
    return undefined;
  });
  const local = await addLocalPackages(files, around, options.application);
  const isFolded = await foldBases(files, around);
  if (!options.onSeen) warnOfOtherOptions(files, local, warnings);
  await (options.forPacking ? warnOfUnpackedPins : adoptPins)(files, around);

  const { outside, leftOut, linked } = reader;
  const links = [...leftOut].filter(([, { isLink }]) => isLink).sort();
  for (const [file, { reason }] of links.slice(0, MAX_LINK_WARNINGS)) {
    warnings.add(leftOutText(file, reason));
  }
  return { files, local, isFolded, outside, leftOut, linked };
}

/** Adds the cause to a build's complaint about a file that is on the disk but was left out. */
export function explainLeftOut(error: unknown, project: Project | undefined): never {
  if (!hasCode(error, 'BUILD_FAILED')) throw error;
  const words = new Set(error.message.split(/[\s"'/]+/));
  const isNamed = (name: string): boolean => words.has(name) || words.has(path.parse(name).name);
  const found = [...(project?.leftOut ?? [])].find(([file]) => isNamed(path.basename(file)));
  if (!found) throw error;
  const [file, { reason, isLink }] = found;
  throw new PlugpenError(error.code, `${error.message}. ${leftOutText(file, reason)}`, {
    hint: isLink
      ? 'Copy it into the plugin, or list the plugin as a workspace of the repository that has it.'
      : 'Rename it. A hidden folder can also be named in the "files" of package.json.',
  });
}

function leftOutText(file: string, reason: string): string {
  return `${printable(file)} was left out: it ${reason}.`;
}
