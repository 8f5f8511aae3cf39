import { readPackageJson } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import type { SourcePolicy } from '../policy/policy.ts';
import { denial, listRefusal, RuledOut } from '../policy/rules.ts';
import type { PackageFiles } from './files.ts';

const BUNDLED = /^(?:node_modules\/((?:@[^/]+\/)?[^/]+)\/)+package\.json$/;

/** Applies the allow and deny lists to the packages that came inside `carrier`. */
export function checkBundled(files: PackageFiles, carrier: string, policy: SourcePolicy): void {
  if (!policy.allow && policy.deny.length === 0) return;
  for (const { file, folder, bytes } of manifestsWithin(files)) {
    const { name = folder, version } = readPackageJson(bytes, printable(`${carrier}/${file}`));
    const refusal =
      listRefusal({ name, version }, policy) ?? denial({ name: folder, version }, policy);
    if (refusal) throw new RuledOut(`${refusal.message}, and is bundled in ${carrier}`);
  }
}

/** Each package.json at any depth of `node_modules`, with the name of its folder. */
export function manifestsWithin(
  files: PackageFiles,
): { file: string; folder: string; bytes: Uint8Array }[] {
  return [...files].flatMap(([file, bytes]) => {
    const folder = BUNDLED.exec(file)?.[1];
    return folder ? [{ file, folder, bytes }] : [];
  });
}

/** The files under each `node_modules/<name>/` that has a package.json, by that name. */
export function bundledIn(files: PackageFiles): Map<string, PackageFiles> {
  const packages = new Map<string, PackageFiles>();
  for (const [file, bytes] of files) {
    const [, name, path] = /^node_modules\/((?:@[^/]+\/)?[^/]+)\/(.+)$/s.exec(file) ?? [];
    if (name && path) packages.set(name, (packages.get(name) ?? new Map()).set(path, bytes));
  }
  return new Map([...packages].filter(([, inside]) => inside.has('package.json')));
}
