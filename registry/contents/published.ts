import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import type { RegistryClient } from '../fetch/client.ts';
import type { Release } from '../fetch/packument.ts';
import {
  decodePackageJson,
  dependencyFieldsSchema,
  readPackageJson,
} from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { edgesOf } from '../tree/edges.ts';
import { readArchive } from './archive.ts';
import type { PackageFiles, ReadOptions } from './files.ts';

export interface PublishedContents {
  files: PackageFiles;
  integrity: string;
}

/** Fetches and unpacks a release, which must hold the package that the registry said it does. */
export async function readPublished(
  release: Release,
  { client, budget, signal }: { client: RegistryClient } & Omit<ReadOptions, 'subject'>,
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
  return { files, integrity };
}

/** A signature covers the tarball, but not the registry's list of its dependencies. */
function checkDeclared(release: Release, files: PackageFiles, subject: string): void {
  const json = decodePackageJson(files.get('package.json'), 'PACKAGE_INVALID', subject);
  const declared = edgesOf(
    parseOrThrow(dependencyFieldsSchema, json, 'PACKAGE_INVALID', subject),
    subject,
  );
  const added = edgesOf(release, subject).find(
    ({ alias, name }) => !declared.some((it) => it.alias === alias && it.name === name),
  );
  if (!added) return;
  const message = `The registry says that ${subject} needs ${added.name}, unlike its tarball`;
  throw new PlugpenError('INTEGRITY_MISMATCH', message);
}
