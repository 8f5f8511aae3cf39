import type { Artifact, Lock, Origin } from '../../registry/artifact.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest, Permissions } from '../../sdk/manifest.ts';

/** What an install would do. Its texts come from the package, so show them as text. */
export interface Plan {
  name: string;
  version: string;
  description: string | undefined;
  origin: Origin;
  dependencies: Dependency[];
  hooks: string[];
  permissions: Permissions;
  /** Each thing that needs consent: the hooks and permissions, one by one. */
  grants: Grant[];
}

export interface Dependency {
  name: string;
  version: string;
  /** Listed only where a package first appears in the tree. */
  dependencies: Dependency[];
}

export interface Grant {
  /** Such as `storage` or `hook:render`. */
  id: string;
  description: string;
  /** Whether the installed version, if any, lacks it. */
  isNew: boolean;
}

/** Only `true` approves. */
export type Approve = (plan: Plan) => boolean | Promise<boolean>;

export function planFor({ manifest, origin, lock }: Artifact, installed?: Manifest): Plan {
  const granted = new Set(installed && grantsOf(installed).map(([id]) => id));
  return structuredClone({
    name: manifest.name,
    version: manifest.version,
    description: manifest.description,
    origin,
    dependencies: dependencyTree(lock),
    hooks: Object.keys(manifest.plugpen.hooks),
    permissions: manifest.plugpen.permissions,
    grants: grantsOf(manifest).map(([id, description]) => ({
      id,
      description,
      isNew: !granted.has(id),
    })),
  });
}

export async function requireApproval(plan: Plan, approve: Approve | undefined): Promise<void> {
  const what = `${plan.name}@${plan.version}`;
  const wanted = plan.grants.filter((grant) => grant.isNew).map((grant) => grant.id);
  if (approve) {
    if ((await approve(plan)) === true) return;
    throw new PlugpenError('APPROVAL_REQUIRED', `The plan for ${what} was not approved.`, {
      hint: 'Nothing was changed. Approve the plan to go ahead.',
    });
  }
  if (wanted.length === 0) return;
  throw new PlugpenError('APPROVAL_REQUIRED', `${what} asks for ${wanted.join(', ')}.`);
}

export function grantsOf({ plugpen }: Manifest): [id: string, description: string][] {
  const grants = Object.entries(plugpen.hooks).map(([name, { at }]): [string, string] =>
    at === 'instead' || at === 'after'
      ? [
          `hook:${name} ${at}`,
          `${at === 'after' ? 'change the result of' : 'replace'} the application's "${name}"`,
        ]
      : [`hook:${name}`, `handle the hook "${name}"`],
  );
  if (plugpen.permissions.storage) grants.push(['storage', 'keep data of its own']);
  return grants;
}

/** Breadth first, so that a package is spelled out where it is nearest the top. */
export function dependencyTree(lock: Lock): Dependency[] {
  const tree: Dependency[] = [];
  const spelledOut = new Set<string>();
  const queue = [{ edges: lock.dependencies, into: tree }];
  for (const { edges, into } of queue) {
    for (const key of Object.values(edges)) {
      const entry = lock.packages[key];
      if (!entry) continue;
      const node: Dependency = { name: entry.name, version: entry.version, dependencies: [] };
      into.push(node);
      if (!spelledOut.has(key)) queue.push({ edges: entry.dependencies, into: node.dependencies });
      spelledOut.add(key);
    }
  }
  return tree;
}
