import type { Unchecked } from '../../../registry/formats/advisory.ts';
import type { Origin } from '../../../registry/formats/artifact.ts';
import type { Permissions } from '../../../sdk/api/declarations.ts';
import type { Grant } from '../../../sdk/capabilities/declare.ts';
import type { Dependency } from '../../catalog/dependency-tree.ts';
import type { OperationOptions } from '../access/operation.ts';

/** What a change would do to one plugin. Its texts come from the package, so show them as text. */
export interface Plan {
  /** `none` if the plugin's code is already as asked. */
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
  /** What a workspace takes from elsewhere in its repository, as paths from its own folder. */
  outside?: string[];
  dependencies: Dependency[];
  hooks: string[];
  permissions: Permissions;
  /** Each thing that needs consent. `isNew` if the installed version, if any, lacks it. */
  grants: (Grant & { isNew: boolean })[];
  /** The plugins that are installed along with it, because it requires them. */
  requirements: Plan[];
  /** In a sync, what changes besides its code. */
  adjustments?: Adjustment[];
  warnings: string[];
  /** The packages of which `warnings` may lack advisories, as when a registry did not answer. */
  unchecked?: Unchecked[];
}

export interface Adjustment {
  of: 'state' | 'order' | 'settings';
  /** Such as "disabled (now enabled)". */
  description: string;
}

/** The grants in a plan that nobody has agreed to yet. */
export function newGrants(plan: Plan): string[] {
  const own = plan.grants.filter((grant) => grant.isNew).map((grant) => grant.id);
  return [...new Set([...own, ...plan.requirements.flatMap(newGrants)])];
}

export type Approve = (plan: Plan) => boolean | Promise<boolean>;

export interface ChangeOptions extends OperationOptions {
  /**
   * Sees the plan before any plugin code runs, and only `true` approves it. Required if the plan
   * has a grant that is new.
   */
  approve?: Approve | undefined;
  /** Gives the plan, and changes nothing. */
  dryRun?: boolean | undefined;
}

/**
 * What `install` and `update` take. `rollback` and `sync` take the same, without `requirements`.
 */
export interface InstallOptions extends ChangeOptions {
  /** `false` leaves out the plugins that it requires. */
  requirements?: boolean | undefined;
}
