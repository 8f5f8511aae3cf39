import { dependencyTree } from '../lifecycle/dependency-tree.ts';
import { misfitsOf } from '../lifecycle/fit.ts';
import { type Grant, grantsOf } from '../lifecycle/grants.ts';
import { fits, type Standing, statusReader } from '../lifecycle/status.ts';
import type { Parts } from '../parts.ts';
import { parseSettings } from '../store/settings.ts';
import type { Plan } from './plan.ts';
import { sourceOf, type Step } from './step.ts';

/** The plan of one step, as it would turn out if all of `together` were done. */
export function planOf(parts: Parts, step: Step, together: Step[]): Plan {
  const { manifest, origin, lock } = step.artifact;
  const granted = new Set(step.installed && grantsOf(step.installed.manifest).map(({ id }) => id));
  return structuredClone({
    change: step.installed ? 'update' : 'install',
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
  const standingOf = ({ artifact: { manifest }, installed, kept, settings }: Step): Standing => {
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
  return [...idle, ...misfitsOf(manifest, options), ...(step.warning ? [step.warning] : [])];
}
