import path from 'node:path';
import { own } from '../../sdk/parsing/own.ts';
import type { Reader } from './reader.ts';
import { PNPM_FILE, readSettings, readYaml, type Repository, YARN_FILE } from './repository.ts';
import { type Workspace, workspacesOf } from './workspaces.ts';

/** What lies around a plugin's folder. Each part is looked up when it is first needed. */
export class Surroundings {
  readonly reader: Reader;
  readonly repository: Repository | undefined;
  readonly warnings: Set<string>;
  readonly #signal: AbortSignal;
  #workspaces: Map<string, Workspace[]> | undefined;
  #linksByVersion: boolean | undefined;

  constructor(
    reader: Reader,
    repository: Repository | undefined,
    { warnings, signal }: { warnings: Set<string>; signal: AbortSignal },
  ) {
    this.reader = reader;
    this.repository = repository;
    this.warnings = warnings;
    this.#signal = signal;
  }

  async workspacesNamed(name: string): Promise<Workspace[]> {
    if (!this.repository) return [];
    this.#workspaces ??= await workspacesOf(this.repository, this.#signal);
    return this.#workspaces.get(name) ?? [];
  }

  /** Whether a plain range means a workspace that fits it. In pnpm that is a setting. */
  async linksByVersion(): Promise<boolean> {
    if (!this.repository) return false;
    const { isPnpm, settings, root } = this.repository;
    if (!isPnpm) return true;
    return (this.#linksByVersion ??= Boolean(
      settings.linkWorkspacePackages ??
      /^link-workspace-packages *= *(?:true|deep)/m.test(
        String(await readSettings(path.join(root, '.npmrc'))),
      ),
    ));
  }

  /** The range that a catalog gives a package, or why there is none. */
  async catalogued(name: string, catalog: string): Promise<string | { refusal: string }> {
    if (!this.repository) return { refusal: 'no repository lists the plugin as a workspace' };
    const { root, isPnpm, settings } = this.repository;
    const manifest = path.join(root, isPnpm ? PNPM_FILE : 'package.json');
    const refusal = this.reader.boundary.refusal(manifest, 'link');
    if (refusal) return { refusal: `the repository's catalog ${refusal}` };
    const yarn = isPnpm ? undefined : await readYaml(path.join(root, YARN_FILE), this.warnings);
    const { catalog: usual, catalogs = {} } = { ...settings, ...yarn };
    const ranges = (catalog === 'default' && usual) || own(catalogs, catalog) || {};
    this.reader.took(yarn?.catalog || yarn?.catalogs ? path.join(root, YARN_FILE) : manifest);
    return own(ranges, name) ?? { refusal: 'that catalog of the repository does not list it' };
  }
}
