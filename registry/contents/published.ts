import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import type { Release } from '../fetch/packument.ts';
import type { Session } from '../fetch/session.ts';
import { matchesIntegrity } from '../formats/integrity.ts';
import { readDependencyFields, readPackageJson } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { type Edge, edgesOf, wantedBy } from '../tree/edges.ts';
import { readArchive } from './archive.ts';
import type { PackageFiles } from './files.ts';

export interface PublishedContents {
  files: PackageFiles;
  integrity: string;
  /** Whether the tarball has this hash, of whichever algorithm. */
  hasHash(hash: string): boolean;
}

/** Fetches and unpacks a release, which must hold the package that the registry said it does. */
export async function readPublished(
  release: Release,
  { client, budget, signal, warnings }: Session,
): Promise<PublishedContents> {
  const subject = `${release.name}@${release.version}`;
  const { bytes, integrity, signed } = await client.tarball(release);
  const { files } = await readArchive(bytes, { subject, budget, signal });
  const json = readPackageJson(files.get('package.json'), `The package.json of ${subject}`);
  const sameVersion =
    semver.clean(json.version ?? '', true) === semver.clean(release.version, true);
  if (json.name !== release.name || !sameVersion) {
    const found = printable(`${json.name}@${json.version}`);
    throw new PlugpenError('INTEGRITY_MISMATCH', `The tarball of ${subject} holds ${found}`);
  }
  if (signed) checkDeclared(release, files, subject);
  const { deprecated } = release;
  if (deprecated)
    warnings.add(
      `${subject} is deprecated${deprecated === true ? '.' : `: ${printable(deprecated)}`}`,
    );
  const hasHash = (hash: string): boolean => hash === integrity || matchesIntegrity(bytes, hash);
  return { files, integrity, hasHash };
}

/** A signature covers the tarball, but not the registry's list of its dependencies. */
function checkDeclared(release: Release, files: PackageFiles, subject: string): void {
  const declared = edgesOf(readDependencyFields(files.get('package.json'), subject), subject);
  const names = new Map(declared.map((edge) => [edge.alias, nameOf(edge)]));
  const added = edgesOf(release, subject).find((edge) => names.get(edge.alias) !== nameOf(edge));
  if (!added) return;
  const message = `The registry says that ${subject} needs ${nameOf(added)}, unlike its tarball`;
  throw new PlugpenError('INTEGRITY_MISMATCH', message);
}

function nameOf({ alias, spec }: Edge): string {
  return wantedBy(alias, spec)?.name ?? printable(alias);
}
