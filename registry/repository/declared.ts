/** What a package.json on the disk declares. Its faults are reported by those who need the rest. */
import { z } from 'zod';
import type { PackageFiles } from '../contents/files.ts';
import { decodePackageJson } from '../formats/package-json.ts';

export const DEPENDENCY_FIELDS = [
  'peerDependencies',
  'dependencies',
  'optionalDependencies',
] as const;

const text = z.string().optional().catch(undefined);
const ranges = z.record(z.string(), z.string()).catch({});
const bundled = z
  .union([z.boolean(), z.array(z.string())])
  .optional()
  .catch(undefined);

export const declaredSchema = z.looseObject({
  name: text,
  version: text,
  dependencies: ranges,
  optionalDependencies: ranges,
  peerDependencies: ranges,
  devDependencies: ranges,
  bundleDependencies: bundled,
  bundledDependencies: bundled,
});

export type Declared = z.output<typeof declaredSchema>;

export function declaredIn(files: PackageFiles): Declared {
  return declaredSchema.parse(objectIn(files.get('package.json')));
}

/** Empty unless the bytes are a JSON object. */
export function objectIn(bytes: Buffer | undefined): Record<string, unknown> {
  try {
    const json = decodePackageJson(bytes, 'PACKAGE_INVALID', 'package.json');
    return z.record(z.string(), z.unknown()).parse(json);
  } catch {
    return {};
  }
}

export function namesNeeded(declared: Declared): string[] {
  return [...new Set(DEPENDENCY_FIELDS.flatMap((field) => Object.keys(declared[field])))];
}

/** Replaces fields of a package's package.json. An undefined one is removed. */
export function amend(files: PackageFiles, fields: Record<string, unknown>): void {
  const json = { ...objectIn(files.get('package.json')), ...fields };
  files.set('package.json', Buffer.from(`${JSON.stringify(json, null, 2)}\n`));
}
