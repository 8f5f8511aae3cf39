import type { Grant } from '../../../sdk/capabilities/declare.ts';
import { own } from '../../../sdk/parsing/own.ts';
import { dependencyTree } from '../../catalog/dependency-tree.ts';
import { captionOf } from '../../catalog/describe.ts';
import { misfitsOf } from '../../catalog/fit.ts';
import { grantsOf } from '../../catalog/grants.ts';
import { fits, type Standing, statusReader } from '../../catalog/status.ts';
import { findBundleFacts } from '../../store/bundles.ts';
import type { PluginRecord } from '../../store/plugins.ts';
import { parseStoredSettings } from '../../store/settings.ts';
import type { Managed } from '../access/operation.ts';
import { type Addition, sourceOf } from './addition.ts';
import type { Plan } from './types.ts';

/** The plan of one addition, as it would turn out if all of `together` were done. */
export function planOf(managed: Managed, addition: Addition, together: Addition[]): Plan {
  const { manifest, origin, lock, outside = [], unchecked = [] } = addition.artifact;
  const granted = new Set(
    addition.installed && grantsOf(addition.installed.manifest).map(({ id }) => id),
  );
  return structuredClone({
    change: addition.installed ? 'update' : 'install',
    name: manifest.name,
    version: manifest.version,
    previousVersion: addition.installed?.manifest.version,
    ...captionOf(manifest),
    origin,
    ...(outside.length > 0 && { outside }),
    dependencies: dependencyTree(lock),
    hooks: Object.keys(manifest.plugpen.hooks),
    permissions: manifest.plugpen.permissions,
    grants: [
      ...grantsOf(manifest, managed.options.services),
      ...consequencesOf(managed, addition, together),
    ].map((grant) => ({ ...grant, isNew: !granted.has(grant.id) })),
    requirements: [],
    warnings: warningsOf(managed, addition, together),
    ...(unchecked.length > 0 && { unchecked }),
  });
}

/** The plan of a change that brings no new code. */
export async function planAsInstalled(
  managed: Managed,
  installed: PluginRecord,
  change: Plan['change'],
): Promise<Plan> {
  const { manifest, origin, automatic } = installed;
  const facts = await findBundleFacts(managed.database, installed.bundle);
  const lock = facts?.lock ?? { manifest: '', dependencies: {}, packages: {} };
  const artifact = { manifest, origin, lock, builder: '', code: '', warnings: [] };
  const addition = { artifact, installed, automatic, damage: undefined, kept: undefined };
  return { ...planOf(managed, addition, []), change, warnings: [] };
}

/** What needs consent although no manifest asks for it. */
function consequencesOf({ catalog }: Managed, addition: Addition, together: Addition[]): Grant[] {
  const { manifest, origin } = addition.artifact;
  const grants: Grant[] = [];
  const earlier = addition.installed ? sourceOf(addition.installed.origin) : addition.kept?.source;
  if (earlier !== undefined && !addition.rollback && earlier !== sourceOf(origin)) {
    grants.push({
      id: 'takeover',
      description: `take over the data of the "${manifest.name}" from ${earlier}`,
    });
  }
  if (addition.automatic && !addition.installed) {
    grants.push({
      id: 'requirement',
      description: 'be installed because another plugin requires it',
    });
  }
  const others = catalog
    .manifests()
    .filter(({ name }) => !together.some((other) => other.artifact.manifest.name === name));
  const broken = others.filter(({ plugpen }) => {
    const range = own(plugpen.requires, manifest.name);
    return (
      range !== undefined &&
      addition.installed &&
      fits(addition.installed.manifest.version, range) &&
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

function standingOf({ artifact: { manifest }, installed, kept, settings }: Addition): Standing {
  return {
    name: manifest.name,
    manifest,
    state: !installed && manifest.plugpen.disabledByDefault ? 'disabled' : 'enabled',
    reason: null,
    settings:
      settings ?? installed?.settings ?? parseStoredSettings(kept?.settings ?? '{}')?.used ?? {},
  };
}

function warningsOf(
  { catalog, options }: Managed,
  addition: Addition,
  together: Addition[],
): string[] {
  const planned = (name: string): Standing | undefined => {
    const other = together.find(({ artifact }) => artifact.manifest.name === name);
    return other ? standingOf(other) : catalog.find(name)?.record;
  };
  const { manifest } = addition.artifact;
  const statusOf = statusReader(planned, options);
  const { state, reason = 'its manifest says so' } = statusOf(standingOf(addition));
  const idle = state === 'enabled' ? [] : [`"${manifest.name}" will be ${state}: ${reason}.`];
  const { kept, artifact } = addition;
  const damage =
    kept && !parseStoredSettings(kept.settings) ? 'its settings cannot be read' : addition.damage;
  const mended = damage ? [`This replaces what is damaged of "${manifest.name}": ${damage}.`] : [];
  return [...idle, ...mended, ...misfitsOf(manifest, options), ...artifact.warnings];
}
