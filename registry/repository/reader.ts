import type { Stats } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import path from 'node:path';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { readArchive } from '../contents/archive.ts';
import { MAX_PATH_DEPTH, type PackageFiles, type ReadOptions } from '../contents/files.ts';
import { isLeftOut } from '../contents/left-out.ts';
import type { Boundary } from './boundary.ts';
import { objectIn } from './declared.ts';
import { dotFoldersOf } from './dot-folders.ts';
import { realOf, relativePath, routeTo } from './routes.ts';

const PARALLEL_READS = 32;
const UNREAD = Buffer.alloc(0);

export interface ReaderOptions extends ReadOptions {
  /** Only surveys: hears of each file and folder, and the packages' code is left unread. */
  onSeen?: ((real: string, stats: Stats) => void) | undefined;
}

/** Reads for one plugin, within its boundary and the budget, and notes what it did. */
export class Reader {
  readonly boundary: Boundary;
  /** What was taken from outside the plugin's folder, relative to that. */
  readonly outside = new Set<string>();
  /** Why an entry was skipped, by its path from the plugin's folder. */
  readonly leftOut = new Map<string, { reason: string; isLink: boolean }>();
  /** The plugin's files that were reached through a link. */
  readonly linked = new Set<string>();
  readonly #options: ReaderOptions;

  constructor(boundary: Boundary, options: ReaderOptions) {
    this.boundary = boundary;
    this.#options = options;
  }

  /** A file that the boundary has allowed. Undefined if it is no regular file. */
  async file(real: string): Promise<Buffer | undefined> {
    const stats = await stat(real).catch(() => undefined);
    if (!stats?.isFile()) return undefined;
    this.#count(real, stats);
    return readFile(real);
  }

  /** A folder or tarball that the boundary has allowed. Empty without a package.json. */
  async package(real: string): Promise<PackageFiles> {
    this.took(real);
    const tarball = await this.file(real);
    if (tarball) return (await readArchive(tarball, this.#options)).files;
    const files: PackageFiles = new Map();
    // A mistyped path may be a whole home folder, which is not worth walking.
    if (!(await readdir(real)).includes('package.json')) return files;
    const manifest = await this.#target(path.join(real, 'package.json'), real);
    const dotFolders = dotFoldersOf(objectIn(manifest ? await this.file(manifest) : undefined));
    await this.#walk({ top: real, dotFolders, files }, '', [real], real);
    return files;
  }

  /** Lets a survey know of a file that is read in another way. */
  async see(real: string): Promise<void> {
    const stats = await stat(real).catch(() => undefined);
    if (stats) this.#options.onSeen?.(real, stats);
  }

  took(real: string): void {
    const { root } = this.boundary;
    if (!routeTo(real, root)) this.outside.add(relativePath(root, real));
  }

  async #walk(walk: Walk, prefix: string, ancestors: string[], dir: string): Promise<void> {
    const { subject, budget, signal, onSeen } = this.#options;
    if (ancestors.length > MAX_PATH_DEPTH) {
      const message = `${subject} has folders nested more than ${MAX_PATH_DEPTH} deep`;
      throw new PlugpenError('PACKAGE_INVALID', message);
    }
    onSeen?.(dir, await stat(dir));
    const names: string[] = [];
    // A package declares only its own hidden folders, and none behind a link that leads out of it.
    const isWithin = routeTo(dir, walk.top) !== undefined;
    for (const name of await readdir(dir)) {
      if (!isLeftOut(name) || (isWithin && walk.dotFolders.has(prefix + name))) names.push(name);
      else if (name !== 'node_modules') this.#skip(path.join(dir, name), 'is hidden', false);
    }
    budget.spend('files', names.length, subject);
    const folders = new Map<string, string>();
    const readEntry = async (name: string): Promise<void> => {
      const real = await this.#target(path.join(dir, name), walk.top);
      if (!real || ancestors.includes(real)) return;
      const stats = await stat(real);
      if (stats.isDirectory()) folders.set(name, real);
      if (!stats.isFile()) return;
      if (isLeftOut(name)) return this.#skip(real, 'is hidden', false);
      // Logs and packed tarballs come and go without changing the plugin.
      if (onSeen && /\.(?:log|tgz)$/.test(name)) return;
      this.#count(real, stats);
      const file = prefix + name;
      const isNeeded = !onSeen || name === 'package.json';
      walk.files.set(file, isNeeded ? await readFile(real) : UNREAD);
      const isOwn = walk.top === this.boundary.root;
      if (isOwn && real !== path.join(walk.top, file)) this.linked.add(file);
    };
    while (names.length > 0) {
      signal.throwIfAborted();
      await Promise.all(names.splice(-PARALLEL_READS).map(readEntry));
    }
    for (const [name, real] of folders) {
      await this.#walk(walk, `${prefix}${name}/`, [...ancestors, real], real);
    }
  }

  /** Where an entry of the package at `top` really lies, if that may be read. */
  async #target(entry: string, top: string): Promise<string | undefined> {
    const real = await realOf(entry);
    if (!real || this.boundary.isHostData(real)) return undefined;
    if (real === entry || routeTo(real, top)?.some(isLeftOut) === false) return real;
    const refusal = this.boundary.refusal(real, 'link');
    if (refusal) return void this.#skip(entry, `is a link to what ${refusal}`, true);
    this.took(real);
    return real;
  }

  #skip(entry: string, reason: string, isLink: boolean): void {
    this.leftOut.set(relativePath(this.boundary.root, entry), { reason, isLink });
  }

  #count(real: string, stats: Stats): void {
    const { budget, subject, onSeen } = this.#options;
    budget.spend('unpackedMb', stats.size / MB, subject);
    onSeen?.(real, stats);
  }
}

interface Walk {
  top: string;
  dotFolders: Set<string>;
  files: PackageFiles;
}
