import { copyFile } from 'node:fs/promises';
import path from 'node:path';
import { hasCode, PlugpenError } from '../../sdk/errors.ts';
import type { Options } from '../ground/options/options.ts';
import type { OperationOptions } from '../manage/access/operation.ts';
import { withScratch } from './scratch.ts';
import { type Tarball, writeTarball } from './tarball.ts';
import { type Validated, validatePlugin } from './validate.ts';

/** Writes the tarball of `dir` into the working folder, if both the folder and it are valid. */
export async function packPlugin(
  dir: string,
  options: Options,
  how: OperationOptions,
): Promise<Validated & Tarball> {
  const validated = await validatePlugin(dir, options, how);
  return withScratch(async (scratch) => {
    const { gather } = await import('./gather.ts');
    const warnings = new Set(validated.warnings);
    const gathered = await gather(dir, scratch, options, warnings, how.signal);
    const packed = await writeTarball(dir, scratch, gathered);
    await validatePlugin(packed.file, options, how).catch(blameFileList);
    const file = path.resolve(path.basename(packed.file));
    await copyFile(packed.file, file);
    return { ...validated, warnings: [...warnings], file, files: packed.files };
  });
}

function blameFileList(error: unknown): never {
  if (!hasCode(error, 'BUILD_FAILED')) throw error;
  const message = `The folder builds, but its tarball does not. ${error.message}`;
  throw new PlugpenError(error.code, message, {
    hint: 'Add what is missing to "files" in package.json, or take it out of .npmignore or .gitignore.',
  });
}
