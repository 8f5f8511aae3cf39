import type { Origin } from '../../registry/artifact.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Permissions } from '../../sdk/manifest.ts';
import type { Settings } from '../../sdk/schema-defaults.ts';
import { type Dependency, dependencyTree } from '../lifecycle/dependency-tree.ts';
import { misfitsOf } from '../lifecycle/fit.ts';
import { fits, type Standing, statusReader } from '../lifecycle/status.ts';
import type { Parts } from '../parts.ts';
import { type Grant, grantsOf } from '../lifecycle/grants.ts';
import { parseSettings } from '../store/settings.ts';
import type { Operation } from './operation.ts';
import { sourceOf, type Step } from './step.ts';

export interface ConfiguredStep extends Step {
  /** Checked settings, to replace those that are saved. */
  settings?: Settings | undefined;
}

/** What a change would do to one plugin. Its texts come from the package, so show them as text. */
export interface Plan {
  /** `none` if the plugin is already as asked. */
  action: 'install' | 'update' | 'uninstall' | 'none';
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

/** Only `true` approves. */
export type Approve = (plan: Plan) => boolean | Promise<boolean>;

/** The plan of one step, as it would turn out if all of `together` were done. */
export function planOf(parts: Parts, step: Step, together: Step[]): Plan {
  const { manifest, origin, lock } = step.artifact;
  const granted = new Set(step.installed && grantsOf(step.installed.manifest).map(({ id }) => id));
  return structuredClone({
    action: step.installed ? 'update' : 'install',
    name: manifest.name,
    version: manifest.version,
    previousVersion: step.installed?.manifest.version,
    title: manifest.plugpen.title,
    description: manifest.description,
    author: manifest.author,
    kind: manifest.plugpen.kind,
    frontends: manifest.plugpen.frontends,
    origin,
    dependencies: dependencyTree(lock),
    hooks: Object.keys(manifest.plugpen.hooks),
    permissions: manifest.plugpen.permissions,
    grants: [
      ...grantsOf(manifest, parts.options.services),
      ...consequencesOf(parts, step, together),
    ].map((grant) => ({
      ...grant,
      isNew: !granted.has(grant.id),
    })),
    requirements: [],
    warnings: warningsOf(parts, step, together),
  });
}

/** The grants in a plan that nobody has agreed to yet. */
export function newGrants(plan: Plan): string[] {
  const own = plan.grants.filter((grant) => grant.isNew).map((grant) => grant.id);
  return [...new Set([...own, ...plan.requirements.flatMap(newGrants)])];
}

/** Fails unless the plan is within the caller's rights. */
export function requireRights({ authority }: Operation, plan: Plan): void {
  for (const { name } of [plan, ...plan.requirements]) authority.requirePlugin(name);
  for (const grant of newGrants(plan)) authority.requireGrant(grant);
}

export async function requireApproval(plan: Plan, approve: Approve | undefined): Promise<void> {
  const what = `${plan.name}@${plan.version}`;
  if (approve) {
    if ((await approve(structuredClone(plan))) === true) return;
    throw new PlugpenError('APPROVAL_REQUIRED', `The plan for ${what} was not approved.`, {
      hint: 'Nothing was changed. Approve the plan to go ahead.',
    });
  }
  const wanted = newGrants(plan);
  if (wanted.length > 0)
    throw new PlugpenError('APPROVAL_REQUIRED', `${what} asks for ${wanted.join(', ')}.`);
}

/** What needs consent although no manifest asks for it. */
function consequencesOf({ catalog }: Parts, step: Step, together: Step[]): Grant[] {
  const { manifest, origin } = step.artifact;
  const grants: Grant[] = [];
  const earlier = step.installed ? sourceOf(step.installed.origin) : step.kept?.source;
  if (earlier !== undefined && !step.rollback && earlier !== sourceOf(origin)) {
    grants.push({
      id: 'takeover',
      description: `take over the data of the "${manifest.name}" from ${earlier}`,
    });
  }
  if (step.automatic && !step.installed) {
    grants.push({
      id: 'requirement',
      description: 'be installed because another plugin requires it',
    });
  }
  const others = catalog
    .all()
    .map(({ record }) => record.manifest)
    .filter(({ name }) => !together.some((other) => other.artifact.manifest.name === name));
  const broken = others.filter(({ plugpen }) => {
    const range = Object.hasOwn(plugpen.requires, manifest.name)
      ? plugpen.requires[manifest.name]
      : undefined;
    return (
      range !== undefined &&
      step.installed &&
      fits(step.installed.manifest.version, range) &&
      !fits(manifest.version, range)
    );
  });
  if (broken.length > 0) {
    grants.push({
      id: 'breakage',
      description: `make inactive: ${broken.map(({ name }) => name).join(', ')}`,
    });
  }
  return grants;
}

function warningsOf({ catalog, options }: Parts, step: Step, together: Step[]): string[] {
  const standingOf = ({
    artifact: { manifest },
    installed,
    kept,
    settings,
  }: ConfiguredStep): Standing => {
    return {
      name: manifest.name,
      manifest,
      state: !installed && manifest.plugpen.disabledByDefault ? 'disabled' : 'enabled',
      reason: null,
      settings: settings ?? installed?.settings ?? parseSettings(kept?.settings ?? '{}'),
    };
  };
  const planned = (name: string): Standing | undefined => {
    const other = together.find(({ artifact }) => artifact.manifest.name === name);
    return other ? standingOf(other) : catalog.find(name)?.record;
  };
  const { manifest } = step.artifact;
  const { state, reason = 'its manifest says so' } = statusReader(
    planned,
    options,
  )(standingOf(step));
  const idle = state === 'enabled' ? [] : [`"${manifest.name}" will be ${state}: ${reason}.`];
  return [...idle, ...misfitsOf(manifest, options)];
}
