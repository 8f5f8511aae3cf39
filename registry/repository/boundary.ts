import { isLeftOut, mayBeDeclared } from '../contents/left-out.ts';
import { routeTo } from './routes.ts';

/** What the host lets an install read besides the folder that it was given. */
export interface Reach {
  /** Whether the caller may install from a real path. */
  mayRead(real: string): boolean;
  /** The host's data folder, which is never read. */
  dataDir?: string | undefined;
}

/** How a path was named. Each way opens a few folders that are otherwise left out. */
export type Way = 'link' | 'dependency' | 'extends';

const HIDDEN = 'is hidden or in node_modules';

/** The one judge of what a plugin's folder may reach. All its paths are real ones. */
export class Boundary {
  readonly root: string;
  readonly #repository: string | undefined;
  readonly #reach: Reach;

  /** `repository` is the root of the one that lists `root` as a workspace. */
  constructor(root: string, repository: string | undefined, reach: Reach) {
    this.root = root;
    this.#repository = repository;
    this.#reach = reach;
  }

  /** Why `real` may not be read, as the end of a sentence. Undefined if it may. */
  refusal(real: string, way: Way): string | undefined {
    if (this.isHostData(real)) return "is in the host's data folder";
    const inside = routeTo(real, this.root);
    if (inside) return inside.every((name) => isOpen(name, way, true)) ? undefined : HIDDEN;
    if (!this.#repository) {
      return "is outside the plugin's folder, which no repository lists as a workspace";
    }
    const route = routeTo(real, this.#repository);
    if (!route) return 'is outside the repository';
    if (!route.every((name) => isOpen(name, way, false))) return HIDDEN;
    if (routeTo(this.root, real)) return 'holds the plugin itself';
    return this.#reach.mayRead(real) ? undefined : 'is outside the "from" of the caller';
  }

  /** A plugin that was put into the data folder still has its own files. */
  isHostData(real: string): boolean {
    const { dataDir } = this.#reach;
    if (dataDir === undefined || !routeTo(real, dataDir)) return false;
    return !(routeTo(this.root, dataDir) && routeTo(real, this.root));
  }
}

function isOpen(name: string, way: Way, isOwn: boolean): boolean {
  if (way === 'extends' && ['node_modules', '.pnpm'].includes(name)) return true;
  return !isLeftOut(name) || (isOwn && way !== 'link' && mayBeDeclared(name));
}
