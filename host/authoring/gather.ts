/** What a tarball needs besides the files that npm would pack, to install away from its repository. */
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import packlist from 'npm-packlist';
import type { PackageFiles } from '../../registry/contents/files.ts';
import { Budget } from '../../registry/policy/budget.ts';
import { objectIn } from '../../registry/repository/declared.ts';
import { hoistNeeds } from '../../registry/repository/hoist.ts';
import { readProject } from '../../registry/repository/project.ts';
import type { Options } from '../ground/options/options.ts';
import { packedFields } from './tarball.ts';

const IGNORE_FILES = ['.npmignore', '.gitignore'];

/** Files to add or replace, by their paths in the package. */
export async function gather(
  dir: string,
  scratch: string,
  options: Options,
  warnings: Set<string>,
  signal: AbortSignal = new AbortController().signal,
): Promise<PackageFiles> {
  const project = await readProject(dir, {
    subject: dir,
    budget: new Budget(options.policy.installLimits),
    signal,
    warnings,
    reach: { mayRead: () => true, dataDir: options.dir },
    application: options.app?.name,
    forPacking: true,
  });
  const { files, local, linked, isFolded } = project;
  hoistNeeds(project);
  const isWanted = (file: string): boolean =>
    file === 'package.json' ||
    file.startsWith('node_modules/') ||
    (file === 'tsconfig.json' && isFolded);
  const gathered = only(files, isWanted);

  for (const [at, pkg] of local.entries()) {
    if (!pkg.isFolder || !objectIn(pkg.files.get('package.json'))['files']) continue;
    const published = await chosen(pkg.files, path.join(scratch, `local-${at}`));
    for (const file of pkg.files.keys()) {
      if (!published.has(file)) gathered.delete(`${pkg.place}/${file}`);
    }
  }
  // npm packs no links, so it is asked what it would do if they were copies.
  const copies = only(files, (file) => linked.has(file) || file === 'package.json');
  const published = await chosen(copies, path.join(scratch, 'linked'), dir);
  return new Map([...gathered, ...only(copies, (file) => published.has(file))]);
}

/** Those of `files` that npm would publish, under the ignore files of `rulesDir`. */
async function chosen(files: PackageFiles, stage: string, rulesDir?: string): Promise<Set<string>> {
  for (const file of files.keys()) {
    await mkdir(path.dirname(path.join(stage, file)), { recursive: true });
    await writeFile(path.join(stage, file), file === 'package.json' ? '{}' : '');
  }
  for (const name of IGNORE_FILES) {
    if (rulesDir) await copyFile(path.join(rulesDir, name), path.join(stage, name)).catch(() => {});
  }
  const fields = packedFields({ name: '', ...objectIn(files.get('package.json')) });
  const listed = await packlist({ path: stage, package: fields, isProjectRoot: true });
  return new Set(listed.map((file) => path.posix.normalize(file)));
}

function only(files: PackageFiles, keep: (file: string) => boolean): PackageFiles {
  return new Map([...files].filter(([file]) => keep(file)));
}
