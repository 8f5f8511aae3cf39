import { readFile, stat } from 'node:fs/promises';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { printable } from '../formats/text.ts';
import { type Project, type ProjectOptions, readProject } from '../repository/project.ts';
import { readArchive } from './archive.ts';
import type { PackageFiles } from './files.ts';

export interface LocalContents {
  files: PackageFiles;
  /** Only a folder is one. */
  project?: Project;
}

/** Reads the folder or the tarball at `location`. */
export async function readLocal(location: string, options: ProjectOptions): Promise<LocalContents> {
  const { subject, budget } = options;
  try {
    const stats = await stat(location);
    if (stats.isDirectory()) {
      const project = await readProject(location, options);
      return { files: project.files, project };
    }
    if (!stats.isFile()) throw new Error('it is neither a folder nor a file');
    budget.spend('downloadMb', stats.size / MB, subject);
    return { files: (await readArchive(await readFile(location), options)).files };
  } catch (cause) {
    if (cause instanceof PlugpenError) throw cause;
    const message = `Could not read ${subject}: ${printable(messageOf(cause))}`;
    throw new PlugpenError('PACKAGE_NOT_FOUND', message, { cause });
  }
}
