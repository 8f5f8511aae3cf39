/** Workspace and `file:` dependencies, presented as packages that the plugin bundles. */
import { stat } from 'node:fs/promises';
import { posix } from 'node:path';
import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import type { PackageFiles } from '../contents/files.ts';
import { decodePackageJson } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { bundledNames, HOST_PACKAGE, isPackageName } from '../tree/edges.ts';
import { placesOf } from './copies.ts';
import { amend, declaredIn, DEPENDENCY_FIELDS } from './declared.ts';
import { invalid, meaningOf, peerRangeOf, type Request } from './specs.ts';
import type { Surroundings } from './surroundings.ts';

const MAX_LOCAL_PACKAGES = 200;
const MAX_DEPENDENCIES = 3000;

export interface LocalPackage {
  /** Where it lies in the plugin's files, such as `node_modules/a`. The plugin's own is ".". */
  place: string;
  real: string;
  files: PackageFiles;
  isFolder: boolean;
}

/**
 * Adds the local packages to `files`, and returns them. Each package.json is left with plain
 * versions and ranges, as if it had been published. The `application` is never bundled as a peer.
 */
export async function addLocalPackages(
  files: PackageFiles,
  around: Surroundings,
  application: string | undefined,
): Promise<LocalPackage[]> {
  const plugin = { place: '.', real: around.reader.boundary.root, files, isFolder: true };
  const packages: LocalPackage[] = [plugin];
  const fetched: { request: Request; range: string; from: LocalPackage }[] = [];
  // A tarball is left as it is, since it may reach nothing outside itself.
  for (const pkg of packages) if (pkg.isFolder) await publish(pkg);
  for (const { request, range, from } of fetched) {
    const local = nearest(request.alias, from);
    if (!local || semver.satisfies(versionOf(local), range, true)) continue;
    throw invalid(request, 'a local package of that name and another version is in its way');
  }
  const added = packages.slice(1);
  for (const pkg of added) {
    for (const [file, bytes] of pkg.files) files.set(`${pkg.place}/${file}`, bytes);
  }
  declareBundled(files, added);
  return added;

  async function publish(from: LocalPackage): Promise<void> {
    const declared = declaredIn(from.files);
    const asker = declared.name ?? from.place;
    const copies = bundledNames(declared).filter((it) => isBundled(from.files, it));
    for (const field of DEPENDENCY_FIELDS) {
      const before = Object.entries(declared[field]);
      if (before.length > MAX_DEPENDENCIES) throw tooMany(`${MAX_DEPENDENCIES} dependencies`);
      const after: [string, string][] = [];
      for (const [alias, spec] of before) {
        const optional = field === 'optionalDependencies';
        const request = { asker, dir: from.real, alias, spec, optional };
        const isPeer = field === 'peerDependencies';
        let range: string | undefined = spec;
        if (alias === HOST_PACKAGE || (isPeer && alias === application)) {
          range = await peerRangeOf(request, around).catch(() => '*');
        } else if (isPackageName(alias) && !copies.includes(alias)) {
          range = await follow(request, from);
        }
        if (range !== undefined) after.push([alias, range]);
      }
      if (String(after) !== String(before))
        amend(from.files, { [field]: Object.fromEntries(after) });
    }
  }

  /** The range that stands for a dependency, if any does. */
  async function follow(request: Request, from: LocalPackage): Promise<string | undefined> {
    const meaning = await meaningOf(request, around);
    if (!meaning) return undefined;
    if ('range' in meaning) {
      fetched.push({ request, range: meaning.range, from });
      return meaning.range;
    }
    // Any package finds the plugin by its name.
    if (meaning.real === plugin.real) return undefined;
    const known = nearest(request.alias, from);
    if (known?.real === meaning.real) return versionOf(known);
    if (packages.length > MAX_LOCAL_PACKAGES) throw tooMany(`${MAX_LOCAL_PACKAGES} local packages`);
    const own = await around.reader.package(meaning.real);
    if (!own.has('package.json')) throw invalid(request, 'there is no package.json there');
    const subject = `The package.json of ${printable(request.alias)}`;
    decodePackageJson(own.get('package.json'), 'PACKAGE_INVALID', subject);
    // At the top if the name is free there, so that all who need it share one instance.
    const isTaken =
      known ||
      isBundled(files, request.alias) ||
      fetched.some((it) => it.request.alias === request.alias);
    const place = posix.join(isTaken ? from.place : '.', 'node_modules', request.alias);
    const isFolder = (await stat(meaning.real)).isDirectory();
    const pkg = { place, real: meaning.real, files: own, isFolder };
    if (!semver.valid(declaredIn(own).version, true)) amend(own, { version: '0.0.0' });
    packages.push(pkg);
    return versionOf(pkg);
  }

  function nearest(alias: string, from: LocalPackage): LocalPackage | undefined {
    return placesOf(alias, from.place)
      .map((place) => packages.find((it) => it.place === place))
      .find(Boolean);
  }
}

/** What is named in bundleDependencies but not at hand has to be fetched. */
function declareBundled(files: PackageFiles, added: LocalPackage[]): void {
  const declared = declaredIn(files);
  const named = bundledNames(declared);
  const local = added.map(({ place }) => place.slice('node_modules/'.length)).filter(isPackageName);
  const present = [...new Set([...named, ...local])].filter((name) => isBundled(files, name));
  if (present.length === 0 || String(present) === String(named)) return;
  // npm keeps a bundled package only if something depends on it.
  const versions = added.flatMap((pkg) => {
    const name = pkg.place.slice('node_modules/'.length);
    return local.includes(name) ? [[name, versionOf(pkg)]] : [];
  });
  const dependencies = { ...declared.dependencies, ...Object.fromEntries(versions) };
  amend(files, { dependencies, bundleDependencies: present, bundledDependencies: undefined });
}

function isBundled(files: PackageFiles, name: string): boolean {
  return files.has(`node_modules/${name}/package.json`);
}

function versionOf({ files }: LocalPackage): string {
  return declaredIn(files).version ?? '0.0.0';
}

function tooMany(what: string): PlugpenError {
  return new PlugpenError('PACKAGE_TOO_LARGE', `The plugin has more than ${what}.`, {
    hint: 'Depend on fewer packages, or publish some of them.',
  });
}
