/** Which build each package gets: the one that the manifest asks for, unless that cannot load. */
import { type Build, buildAskedFor, type Builds } from '../../../sdk/manifest/builds.ts';
import { printable } from '../../formats/text.ts';
import type { TreeNode } from '../../tree/node.ts';
import type { ImportGraph } from '../import-graph.ts';
import { resolveSubpath } from '../imports.ts';
import { Package } from '../package.ts';
import { onlyThrows } from './at-load.ts';
import { differingFromNode } from './differences.ts';
import { unloadable } from './unloadable.ts';

const MAX_NAMES_SHOWN = 20;
/** Each costs a whole build. */
const MAX_RETRIES = 4;
const CONDITIONS = new Set(['browser', 'worker', 'node']);
const MAX_DEPTH = 8;

export class BuildChoice {
  readonly #root: TreeNode;
  readonly #builds: Builds | undefined;
  /** Why Node's build cannot load, by the key of its package. */
  readonly #givenUp = new Map<string, string>();
  #retries = 0;

  constructor(root: TreeNode, builds: Builds | undefined) {
    this.#root = root;
    this.#builds = builds;
  }

  /** The plugin's package, linked to the others, each with the build that is chosen so far. */
  packages(): Package {
    return Package.fromTree(this.#root, (pkg) => this.#buildOf(pkg));
  }

  /** Gives up the builds for Node that a run has shown not to load. Says whether there were any. */
  revise(graph: ImportGraph): boolean {
    if (this.#builds === undefined || this.#retries++ >= MAX_RETRIES) return false;
    const found = unloadable(graph, (pkg) => this.#mayGiveWay(pkg));
    for (const [{ key }, reason] of found) this.#givenUp.set(key, reason);
    return found.size > 0;
  }

  warnings(graph: ImportGraph): string[] {
    const warnings = [...this.#givenUp].map(
      ([key, reason]) =>
        `${printable(key)} gets its build for browsers, since Node's cannot load in a plugin: ${reason}.`,
    );
    if (buildAskedFor(this.#builds, '*')) return warnings;
    const unasked = differingFromNode(this.#root, graph).filter((pkg) => !this.#askedFor(pkg));
    const names = [...new Set(unasked.map((pkg) => printable(pkg.json.name ?? pkg.key)))].sort();
    if (names.length === 0) return warnings;
    if (names.length > MAX_NAMES_SHOWN) names.push(`${names.splice(MAX_NAMES_SHOWN).length} more`);
    return [
      ...warnings,
      `These packages get a build for browsers, which may behave differently from Node's: ${names.join(', ')}. ` +
        'For Node\'s, add "builds": "node" to "plugpen" in package.json.',
    ];
  }

  #askedFor(pkg: Package): Build | undefined {
    return buildAskedFor(this.#builds, pkg.json.name ?? '*');
  }

  #buildOf(pkg: Package): Build {
    if (this.#givenUp.has(pkg.key)) return 'browser';
    return this.#askedFor(pkg) ?? (hasTwoBuilds(pkg) && isStubInBrowsers(pkg) ? 'node' : 'browser');
  }

  /** A package that the manifest names gets what it says, come what may. */
  #mayGiveWay(pkg: Package): boolean {
    const builds = this.#builds;
    const isNamed = typeof builds === 'object' && Object.hasOwn(builds, pkg.json.name ?? '');
    return pkg.build === 'node' && !isNamed && hasTwoBuilds(pkg) && !isStubInBrowsers(pkg);
  }
}

function hasTwoBuilds({ outer, json }: Package): boolean {
  if (!outer) return false;
  return Boolean(json.browser) || [json.exports, json.imports].some((map) => namesBuild(map, 0));
}

function namesBuild(map: unknown, depth: number): boolean {
  if (typeof map !== 'object' || map === null || depth > MAX_DEPTH) return false;
  return Object.entries(map).some(([key, to]) => CONDITIONS.has(key) || namesBuild(to, depth + 1));
}

function isStubInBrowsers({ key, files, outer }: Package): boolean {
  const entry = resolveSubpath(new Package(key, files, () => 'browser', outer), '.', 'import');
  return entry.kind === 'file' && onlyThrows(entry);
}
