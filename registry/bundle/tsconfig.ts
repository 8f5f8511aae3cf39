import { posix } from 'node:path';
import { parse } from 'jsonc-parser';
import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { boundedArray } from '../../sdk/parsing/parse.ts';
import type { PackageFiles } from '../contents/files.ts';
import { decodeText, printable } from '../formats/text.ts';

const MAX_TSCONFIG_MB = 1;
export const MAX_TSCONFIG_FILES = 16;
const MAX_LISTED = 32;

const text = z.string().optional().catch(undefined);
const flag = z.boolean().optional().catch(undefined);

/** The options that change what is emitted. None of them names a file. */
const emitSchema = z.object({
  experimentalDecorators: flag,
  useDefineForClassFields: flag,
  verbatimModuleSyntax: flag,
  target: text,
  jsx: z.enum(['react', 'react-jsx', 'react-jsxdev']).optional().catch(undefined),
  jsxFactory: text,
  jsxFragmentFactory: text,
  jsxImportSource: text,
});

const pathsSchema = z.record(z.string(), boundedArray(z.string(), MAX_LISTED));

const tsconfigSchema = z
  .object({
    extends: z.union([z.string(), boundedArray(z.string(), MAX_LISTED)]).catch([]),
    compilerOptions: emitSchema
      .extend({ baseUrl: text, paths: pathsSchema.optional().catch(undefined) })
      .catch({}),
  })
  .catch({ extends: [], compilerOptions: {} });

type TsconfigFile = z.output<typeof tsconfigSchema>;

/** What a package's tsconfig.json asks for. Folders are relative to the package. */
export interface Tsconfig {
  emit: z.output<typeof emitSchema>;
  baseUrl?: string;
  paths?: { dir: string; patterns: z.output<typeof pathsSchema> };
}

/** Reads from memory, so an `extends` that leaves the package finds nothing. `onUnread` is told. */
export function readTsconfig(files: PackageFiles, onUnread?: (base: string) => void): Tsconfig {
  const config: Tsconfig = { emit: {} };
  const seen = new Set<string>();
  apply('tsconfig.json');
  return config;

  function apply(file: string): void {
    const bytes = files.get(file);
    if (!bytes || seen.has(file)) return;
    if (seen.add(file).size > MAX_TSCONFIG_FILES) throw tooManyBases();
    const dir = posix.dirname(file);
    const json = decodeTsconfig(file, bytes);
    for (const base of basesOf(json)) {
      const start = base.startsWith('.') ? posix.join(dir, base) : `node_modules/${base}`;
      const found = [`${start}.json`, start, `${start}/tsconfig.json`].find((it) => files.has(it));
      if (found) apply(found);
      else onUnread?.(base);
    }
    // A stray byte matters only in an option that is used.
    if (JSON.stringify(json).includes('\uFFFD') || bytes.includes(0)) {
      decodeText(bytes, { name: file, code: 'BUILD_FAILED' });
    }
    const { baseUrl, paths, ...emit } = json.compilerOptions;
    Object.assign(config.emit, emit);
    if (baseUrl !== undefined) config.baseUrl = posix.join(dir, baseUrl);
    if (paths) config.paths = { dir, patterns: paths };
  }
}

/** A base that is not read may have changed how TypeScript and JSX are compiled. */
export function warnOfUnreadBases(files: PackageFiles, warnings: Set<string>): void {
  if (![...files.keys()].some((file) => /(?<!\.d)\.[cm]?ts$|\.[jt]sx$/.test(file))) return;
  readTsconfig(files, (base) =>
    warnings.add(
      `tsconfig.json extends "${printable(base)}", which is missing or out of reach, so its ` +
        'options are not used. Copy those for decorators, class fields and JSX into tsconfig.json.',
    ),
  );
}

export function decodeTsconfig(file: string, bytes: Buffer): TsconfigFile {
  return tsconfigSchema.parse(decode(file, bytes));
}

export function basesOf(json: TsconfigFile): string[] {
  return [json.extends].flat();
}

export function tooManyBases(): PlugpenError {
  return refusal('tsconfig.json', `extends ${MAX_TSCONFIG_FILES} files or more`);
}

function decode(file: string, bytes: Buffer): unknown {
  if (bytes.length > MAX_TSCONFIG_MB * MB) throw refusal(file, `is over ${MAX_TSCONFIG_MB} MB`);
  try {
    return parse(decodeText(bytes));
  } catch {
    throw refusal(file, 'is nested too deeply');
  }
}

function refusal(file: string, reason: string): PlugpenError {
  return new PlugpenError('BUILD_FAILED', `${printable(file)} ${reason}`);
}
