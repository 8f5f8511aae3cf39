import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { makeStaging, removeStaging } from '../disk/staging-folders.ts';
import { printable } from '../formats/text.ts';
import type { Module } from './package.ts';

const GLOB_MATCH = /(?<!\.d)\.(?:[cm]?[jt]s|[jt]sx|json|txt)$/;
/** Faults that lie with a package's paths, not with the disk. */
const BAD_PATH = new Set(['EEXIST', 'EISDIR', 'ENAMETOOLONG', 'ENOTDIR', 'ERR_INVALID_ARG_VALUE']);
/** esbuild reads these itself, wherever it lists a folder. */
const CONFIG_FILE = /(?:^|\/)(?:package|[jt]sconfig)\.json$|(?:^|\/)\.pnp\./i;

/**
 * The folder in which esbuild believes the packages to be. Their contents stay in memory; the
 * folder holds only empty stand-ins, where esbuild has to list files to expand a computed import.
 */
export class Staging {
  readonly dir: string;
  readonly #modules = new Map<string, Module>();
  readonly #standIns = new Map<string, Promise<void>>();

  private constructor(dir: string) {
    this.dir = dir;
  }

  static async create(parentDir: string): Promise<Staging> {
    try {
      return new Staging(await makeStaging(parentDir, 'build'));
    } catch (cause) {
      throw diskFault(cause);
    }
  }

  /** The path by which esbuild knows a module. */
  pathOf(module: Module): string {
    const { pkg, file } = module;
    // esbuild takes Node's rules for importing CommonJS only from a path's extension.
    const isEsm = /\.[jt]sx?$/.test(file) && pkg.scopeOf(file).json.type === 'module';
    return this.#register(module, isEsm ? '~.mjs' : '');
  }

  /** Undefined for every path that is not a file of one of the packages. */
  moduleAt(location: string): Module | undefined {
    return this.#modules.get(location);
  }

  /** Makes the code and data files in a folder of a package visible to esbuild. */
  async expose({ pkg, file: folder }: Module): Promise<void> {
    // Keeps the application's own package.json from having a say.
    await this.#standIn(path.join(this.dir, 'package.json'), '{}');
    // A pattern that matches nothing fails when it runs, but a missing folder fails the build.
    await mkdir(path.join(this.dir, pkg.key, folder), { recursive: true }).catch(explain);
    const prefix = folder === '.' ? '' : `${folder}/`;
    for (const file of pkg.files.keys()) {
      if (!file.startsWith(prefix) || !GLOB_MATCH.test(file) || CONFIG_FILE.test(file)) continue;
      await this.#standIn(this.#register({ pkg, file }, ''), '');
    }
  }

  async remove(): Promise<void> {
    await Promise.allSettled(this.#standIns.values());
    await removeStaging(this.dir);
  }

  #register(module: Module, suffix: string): string {
    const location = path.join(this.dir, module.pkg.key, module.file + suffix);
    this.#modules.set(location, module);
    return location;
  }

  #standIn(location: string, contents: string): Promise<void> {
    const written =
      this.#standIns.get(location) ??
      mkdir(path.dirname(location), { recursive: true })
        .then(() => writeFile(location, contents))
        .catch(explain);
    this.#standIns.set(location, written);
    return written;
  }
}

function explain(cause: NodeJS.ErrnoException): never {
  if (!BAD_PATH.has(cause.code ?? '')) throw diskFault(cause);
  const message = `A computed import covers a path that no disk can hold (${cause.code})`;
  throw new PlugpenError('BUILD_FAILED', message, { cause });
}

function diskFault(cause: unknown): PlugpenError {
  const message = `Could not write to the staging folder: ${printable(messageOf(cause))}`;
  return new PlugpenError('STORE_FAILED', message, { cause });
}
