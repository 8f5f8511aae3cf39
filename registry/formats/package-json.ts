import { z } from 'zod';
import { type ErrorCode, messageOf, PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { decodeText, printable } from './text.ts';

const MAX_PACKAGE_JSON_MB = 4;

const rangesSchema = z.preprocess(
  // Old packages say "none" with an empty array or null.
  (value) => (value === null || (Array.isArray(value) && value.length === 0) ? {} : value),
  z.record(z.string().max(214), z.string().max(2000)).default({}),
);
const bundledSchema = z
  .union([z.boolean(), z.array(z.string())])
  .optional()
  .catch(undefined);
const optionalText = z.string().optional().catch(undefined);

/** What a package asks for, in its package.json and in a registry's metadata alike. */
export const dependencyFieldsSchema = z.object({
  dependencies: rangesSchema,
  optionalDependencies: rangesSchema,
  peerDependencies: rangesSchema,
  peerDependenciesMeta: z
    .record(z.string(), z.object({ optional: z.boolean().optional() }))
    .catch({}),
  bundleDependencies: bundledSchema,
  bundledDependencies: bundledSchema,
});

const platformsSchema = z.union([z.string(), z.array(z.string())]).catch([]);
const ownFieldsSchema = dependencyFieldsSchema.extend({
  os: platformsSchema,
  cpu: platformsSchema,
});

/** What a package's own files say of it. As in Node, a field of the wrong type is ignored. */
const packageJsonSchema = z.object({
  name: optionalText,
  version: optionalText,
  type: optionalText,
  main: optionalText,
  module: optionalText,
  exports: z.unknown().optional(),
  imports: z.unknown().optional(),
  gypfile: z.unknown().optional(),
  sideEffects: z.unknown().optional(),
  browser: z
    .union([z.string(), z.record(z.string(), z.union([z.string(), z.boolean()]))])
    .optional()
    .catch(undefined),
});

export type DependencyFields = z.output<typeof dependencyFieldsSchema>;
export type OwnFields = z.output<typeof ownFieldsSchema>;
export type PackageJson = z.output<typeof packageJsonSchema>;

/** The one way from the bytes of a package.json to its value. `subject` names the file. */
export function decodePackageJson(
  bytes: Uint8Array | undefined,
  code: ErrorCode,
  subject: string,
): unknown {
  if (!bytes) {
    const hint = 'Name the folder that holds it, or start a plugin with `plugpen create`.';
    throw new PlugpenError(
      code,
      `${subject} is missing`,
      code === 'MANIFEST_INVALID' ? { hint } : {},
    );
  }
  if (bytes.length > MAX_PACKAGE_JSON_MB * MB) {
    throw new PlugpenError(code, `${subject} is larger than ${MAX_PACKAGE_JSON_MB} MB`);
  }
  // A dependency's is read as npm reads it.
  const checkEncoding = (): unknown =>
    code === 'MANIFEST_INVALID' && decodeText(bytes, { name: subject, code });
  const text = decodeText(bytes);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    checkEncoding();
    throw new PlugpenError(code, `${subject} is not JSON: ${printable(messageOf(error))}`);
  }
  if (text.includes('\uFFFD') && isGarbled(json)) checkEncoding();
  return json;
}

/** The names of people are never shown or used, so a stray byte in one does no harm. */
function isGarbled(json: unknown): boolean {
  const { author: _a, contributors: _c, maintainers: _m, ...used } = Object(json);
  return JSON.stringify(used).includes('\uFFFD');
}

export function readPackageJson(bytes: Uint8Array | undefined, subject: string): PackageJson {
  const value = decodePackageJson(bytes, 'PACKAGE_INVALID', subject);
  return parseOrThrow(packageJsonSchema, value, 'PACKAGE_INVALID', subject);
}

/** What the package.json of the package `subject` needs: other packages, and a platform. */
export function readDependencyFields(bytes: Uint8Array | undefined, subject: string): OwnFields {
  const file = `The package.json of ${subject}`;
  const value = decodePackageJson(bytes, 'PACKAGE_INVALID', file);
  return parseOrThrow(ownFieldsSchema, value, 'PACKAGE_INVALID', file);
}
