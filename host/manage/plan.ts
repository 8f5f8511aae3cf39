import type { Origin } from '../../registry/artifact.ts';
import type { Permissions } from '../../sdk/declarations.ts';
import type { Dependency } from '../lifecycle/dependency-tree.ts';
import type { Grant } from '../lifecycle/grants.ts';

/** What a change would do to one plugin. Its texts come from the package, so show them as text. */
export interface Plan {
  /** `none` if the plugin is already as asked. */
  change: 'install' | 'update' | 'uninstall' | 'none';
  name: string;
  version: string;
  /** The version that is installed now. */
  previousVersion: string | undefined;
  title: string | undefined;
  description: string | undefined;
  author: string | undefined;
  kind: string | undefined;
  /** The front ends that it supports, unless that is all. */
  frontends: string[] | undefined;
  origin: Origin;
  dependencies: Dependency[];
  hooks: string[];
  permissions: Permissions;
  /** Each thing that needs consent. `isNew` if the installed version, if any, lacks it. */
  grants: (Grant & { isNew: boolean })[];
  /** The plugins that are installed along with it, because it requires them. */
  requirements: Plan[];
  warnings: string[];
}

/** The grants in a plan that nobody has agreed to yet. */
export function newGrants(plan: Plan): string[] {
  const own = plan.grants.filter((grant) => grant.isNew).map((grant) => grant.id);
  return [...new Set([...own, ...plan.requirements.flatMap(newGrants)])];
}
