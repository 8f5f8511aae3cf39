import semver from 'semver';
import { replacedPackages } from '../../sdk/platform/packages.ts';
import type { Package } from './package.ts';

/** The name under which the platform supplies a package's main module, if it replaces that. */
export function replacementOf({ json }: Package): string | undefined {
  const prefix = `${json.name}@`;
  return Object.keys(replacedPackages).find(
    (key) =>
      key.startsWith(prefix) &&
      semver.satisfies(json.version ?? '', key.slice(prefix.length), { includePrerelease: true }),
  );
}
