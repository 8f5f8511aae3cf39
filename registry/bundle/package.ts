import { posix } from 'node:path';
import type { Build } from '../../sdk/manifest/builds.ts';
import { bundledIn } from '../contents/bundled.ts';
import type { PackageFiles } from '../contents/files.ts';
import { type PackageJson, readPackageJson } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { nodesOf, type TreeNode } from '../tree/node.ts';
import { readTsconfig, type Tsconfig } from './tsconfig.ts';

const EXTENSIONS = ['.js', '.json', '.ts', '.tsx', '.mjs', '.cjs', '.jsx', '.mts', '.cts', '.node'];

/** It is asked once for each package, whose `json` has been read by then. */
type ChooseBuild = (pkg: Package) => Build;

/** A package as the bundler sees it. Paths are relative to its root, which is ".". */
export class Package {
  /** Unique in the bundle, and a valid relative path. */
  readonly key: string;
  readonly files: PackageFiles;
  readonly json: PackageJson;
  /** Only the plugin's own has a say. */
  readonly tsconfig: Tsconfig;
  /** Holds for all of its files, since the halves of two builds do not fit together. */
  readonly build: Build;
  readonly links = new Map<string, Package>();
  /** The imports that the package declares it can do without. */
  readonly optional = new Set<string>();
  /** Serves what this package does not declare, as the folder above would under npm. */
  readonly outer: Package | undefined;
  /** The application's name, if this package has it as a peer. */
  application: string | undefined;
  #undeclared: ((name: string) => Package | undefined) | undefined;
  #carried: Map<string, PackageFiles> | undefined;
  readonly #choose: ChooseBuild;
  readonly #scopes = new Map<string, PackageJson>();

  constructor(key: string, files: PackageFiles, choose: ChooseBuild, outer?: Package) {
    this.key = key;
    this.files = files;
    this.outer = outer;
    this.tsconfig = outer ? { emit: {} } : readTsconfig(files);
    this.json = this.#jsonIn('.') ?? {};
    this.#choose = choose;
    this.build = choose(this);
  }

  /** The plugin's package, linked to all the others. */
  static fromTree(root: TreeNode, choose: ChooseBuild): Package {
    const plugin = new Package('plugin', root.files, choose);
    const packages = new Map([[root, plugin]]);
    for (const node of nodesOf(root).filter(({ download }) => download)) {
      packages.set(node, new Package(node.key, node.files, choose, plugin));
    }
    for (const [node, pkg] of packages) {
      for (const [name, inner] of node.bundled) {
        const bundled = pkg.#bundled(name);
        if (bundled) packages.set(inner, bundled);
      }
    }
    for (const [node, pkg] of packages) {
      pkg.application = node.application;
      pkg.#undeclared = (name) => {
        const found = node.findUndeclared?.(name);
        return found && packages.get(found);
      };
      for (const edge of node.edges) {
        const target = node.links.get(edge.alias);
        const linked = target && packages.get(target);
        if (linked) pkg.links.set(edge.alias, linked);
        else if (edge.optional) pkg.optional.add(edge.alias);
      }
    }
    return plugin;
  }

  /** The package that `name` means here. */
  dependency(name: string): Package | undefined {
    const own = this.links.get(name) ?? this.#bundled(name);
    if (own || name === this.json.name) return own ?? this;
    return this.#undeclared?.(name) ?? this.outer?.dependency(name);
  }

  /** The file that `path` means, by the rules of `require` and of TypeScript. */
  find(path: string, forBrowser = true): string | undefined {
    const file = path.endsWith('/') || path === '.' ? undefined : this.#findFile(path);
    if (file) return file;
    const { browser, main, module } = this.#jsonIn(path) ?? {};
    // `main` comes before `module`, so that `import` and `require` share one instance.
    const entries =
      this.build === 'node'
        ? [main, 'index', module, browser]
        : [forBrowser && browser, main, module, 'index'];
    for (const entry of entries) {
      if (typeof entry !== 'string') continue;
      const start = posix.join(path, entry);
      const found = this.#findFile(start) ?? this.#findFile(posix.join(start, 'index'));
      if (found) return found;
    }
    return undefined;
  }

  /** The nearest package.json above a file that `accept`s, and its folder. */
  scopeOf(
    file: string,
    accept: (json: PackageJson) => unknown = () => true,
  ): { dir: string; json: PackageJson } {
    for (let dir = posix.dirname(file); dir !== '.'; dir = posix.dirname(dir)) {
      const json = this.#jsonIn(dir);
      if (json && accept(json)) return { dir, json };
    }
    return { dir: '.', json: this.json };
  }

  #findFile(path: string): string | undefined {
    if (this.files.has(path)) return path;
    const typescript = path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2');
    const candidates = [...EXTENSIONS.map((ending) => path + ending), typescript, `${typescript}x`];
    return candidates.find((candidate) => this.files.has(candidate));
  }

  #jsonIn(dir: string): PackageJson | undefined {
    const path = posix.join(dir, 'package.json');
    const bytes = this.files.get(path);
    if (bytes && !this.#scopes.has(path)) {
      this.#scopes.set(path, readPackageJson(bytes, printable(`${this.key}/${path}`)));
    }
    return this.#scopes.get(path);
  }

  /** A package that came inside this one's tarball, as `bundleDependencies` do. */
  #bundled(name: string): Package | undefined {
    const files = (this.#carried ??= bundledIn(this.files)).get(name);
    if (!files) return undefined;
    const bundled = new Package(`${this.key}/node_modules/${name}`, files, this.#choose, this);
    this.links.set(name, bundled);
    return bundled;
  }
}

/** One file of one package. */
export interface Module {
  pkg: Package;
  file: string;
}
