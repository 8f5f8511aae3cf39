import { copyFile, mkdir, readdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { printable } from '../../registry/formats/text.ts';
import { PACKAGE_DIR } from '../../registry/own-files.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { packageNameSchema } from '../../sdk/parsing/names.ts';
import { withScratch } from './scratch.ts';
import { writeTarball } from './tarball.ts';
import { templateFiles, VENDOR } from './template.ts';

export interface Created {
  name: string;
  dir: string;
  files: string[];
}

/** Writes a new plugin into `dir`, an absolute path that is missing or an empty folder. */
export function createPlugin(dir: string): Promise<Created> {
  const name = nameFor(dir);
  return withScratch(async (scratch) => {
    await makeEmptyFolder(dir);
    // A link would not do: npm runs a linked package's build, and the link breaks when it moves.
    const { file } = await writeTarball(PACKAGE_DIR, scratch);
    const tarball = path.basename(file);
    await mkdir(path.join(dir, VENDOR));
    await copyFile(file, path.join(dir, VENDOR, tarball));

    const files = templateFiles(name, tarball);
    for (const [relative, text] of Object.entries(files)) {
      await mkdir(path.dirname(path.join(dir, relative)), { recursive: true });
      await writeFile(path.join(dir, relative), text, { flag: 'wx' });
    }
    return { name, dir, files: [...Object.keys(files), `${VENDOR}/${tarball}`] };
  });
}

export async function makeEmptyFolder(dir: string): Promise<void> {
  await mkdir(dir, { recursive: true });
  if ((await readdir(dir)).every((entry) => entry === '.git')) return;
  throw new PlugpenError('ARGUMENT_INVALID', `${printable(dir)} is not empty.`, {
    hint: 'Move that folder away, or choose another name.',
  });
}

export function nameFor(dir: string): string {
  const scope = path.basename(path.dirname(dir));
  const own = path
    .basename(dir)
    .toLowerCase()
    .replace(/[^a-z\d._-]+/g, '-')
    .replace(/^[._-]+|-+$/g, '');
  const name = scope.startsWith('@') ? `${scope}/${own}` : own;
  // npm refuses to install a package under another of the same name.
  if (packageNameSchema.safeParse(name).success && name !== 'plugpen') return name;
  throw new PlugpenError('ARGUMENT_INVALID', `${printable(dir)} gives no name for a plugin.`, {
    hint: 'Name the folder as you would an npm package, such as my-plugin.',
  });
}
