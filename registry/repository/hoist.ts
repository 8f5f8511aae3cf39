import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { dependencyFieldsSchema } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { HOST_PACKAGE } from '../tree/edges.ts';
import { placesOf } from './copies.ts';
import { amend, declaredIn, DEPENDENCY_FIELDS, objectIn } from './declared.ts';
import type { Project } from './project.ts';

/** npm fetches nothing for a bundled package, so the plugin asks for what its local ones need. */
export function hoistNeeds({ files, local }: Project): void {
  if (local.length === 0) return;
  const plugin = declaredIn(files);
  const asked = new Map(DEPENDENCY_FIELDS.map((it) => [it, new Map(Object.entries(plugin[it]))]));
  for (const pkg of local) {
    const declared = declaredIn(pkg.files);
    const meta = dependencyFieldsSchema.shape.peerDependenciesMeta.parse(
      objectIn(pkg.files.get('package.json'))['peerDependenciesMeta'],
    );
    for (const field of DEPENDENCY_FIELDS) {
      for (const [name, range] of Object.entries(declared[field])) {
        const isAtHand = placesOf(name, pkg.place).some((it) => files.has(`${it}/package.json`));
        if (isAtHand || name === HOST_PACKAGE || name === plugin.name) continue;
        if (field === 'peerDependencies' && meta[name]?.optional) continue;
        const ranges = [...asked.values()].findLast((it) => it.has(name)) ?? asked.get(field);
        const both = narrower(ranges?.get(name) ?? range, range);
        if (both === undefined) throw clash(pkg.place, name, range, ranges?.get(name));
        ranges?.set(name, both);
      }
    }
  }
  for (const [field, ranges] of asked) {
    if (ranges.size > 0) amend(files, { [field]: Object.fromEntries(ranges) });
  }
}

/** A range of the versions that fit both, if there are any. */
function narrower(a: string, b: string): string | undefined {
  if (a === b) return a;
  if (!semver.validRange(a) || !semver.validRange(b) || !semver.intersects(a, b)) return undefined;
  if (semver.subset(a, b)) return a;
  if (semver.subset(b, a)) return b;
  const alternatives = (range: string): string[] => new semver.Range(range).range.split('||');
  return alternatives(a)
    .flatMap((left) => alternatives(b).map((right) => `${left} ${right}`))
    .join(' || ');
}

function clash(place: string, name: string, range: string, other = ''): PlugpenError {
  const message = `${place} needs ${name}@${range}, but the tarball already needs ${name}@${other}`;
  return new PlugpenError('PACKAGE_INVALID', `${printable(message)}, and can ask for only one.`, {
    hint: 'Give the plugin and its local packages ranges that overlap.',
  });
}
