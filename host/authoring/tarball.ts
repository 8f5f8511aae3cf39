import { copyFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import packlist from 'npm-packlist';
import { create } from 'tar';
import { z } from 'zod';
import type { PackageFiles } from '../../registry/contents/files.ts';
import { decodePackageJson } from '../../registry/formats/package-json.ts';
import { parseOrThrow } from '../../sdk/parsing/parse.ts';
import { VENDOR } from './template.ts';

/** The date that npm gives every file, so that equal files make equal tarballs. */
const MTIME = new Date('1985-10-26T08:15:00Z');
const LOCAL_RANGE = /^(?:file:|link:|portal:|workspace:|catalog:|[./~]\/|\.\.|\/)/;

const fieldsSchema = z.object({
  name: z.string(),
  version: z.string(),
  files: z.array(z.string()).optional(),
  main: z.string().optional().catch(undefined),
  browser: z.string().optional().catch(undefined),
  bin: z
    .union([z.string().transform((bin) => ({ bin })), z.record(z.string(), z.string())])
    .optional(),
  devDependencies: z.record(z.string(), z.string()).optional(),
});

export interface Tarball {
  file: string;
  files: string[];
}

export function packedFields(json: unknown): z.output<typeof fieldsSchema> {
  return parseOrThrow(fieldsSchema, json, 'MANIFEST_INVALID', 'package.json');
}

/**
 * Packs the files that npm would publish from `dir` into a tarball in `scratch`, with `gathered`
 * added to them or in their place. No script runs.
 */
export async function writeTarball(
  dir: string,
  scratch: string,
  gathered: PackageFiles = new Map(),
): Promise<Tarball> {
  const bytes = gathered.get('package.json') ?? (await readFile(path.join(dir, 'package.json')));
  const json = decodePackageJson(bytes, 'MANIFEST_INVALID', 'package.json');
  const fields = packedFields(json);
  const stem = fields.name.replace(/^@/, '').replace('/', '-');
  const listed = await packlist({ path: dir, package: fields, isProjectRoot: true });
  const files = [
    ...new Set([...listed.map((file) => path.posix.normalize(file)), ...gathered.keys()]),
  ]
    .filter((file) => !isOurs(file, stem))
    .toSorted();

  const staged = (file: string): string => path.join(scratch, 'package', file);
  for (const file of files) {
    await mkdir(path.dirname(staged(file)), { recursive: true });
    const contents = gathered.get(file);
    if (contents) await writeFile(staged(file), contents);
    else if (file !== 'package.json') await copyFile(path.join(dir, file), staged(file));
  }
  const devDependencies =
    fields.devDependencies &&
    Object.fromEntries(
      Object.entries(fields.devDependencies).filter(([, range]) => !LOCAL_RANGE.test(range)),
    );
  const published = JSON.stringify({ ...Object(json), devDependencies }, null, 2);
  await writeFile(staged('package.json'), `${published}\n`);

  const file = path.join(scratch, `${stem}-${fields.version}.tgz`);
  const entries = files.map((name) => `package/${name}`);
  await create({ file, cwd: scratch, gzip: true, portable: true, mtime: MTIME }, entries);
  return { file, files };
}

/** What Plugpen's commands leave in a plugin's folder. The data folder may hold secrets. */
function isOurs(file: string, stem: string): boolean {
  const [first = ''] = file.split('/');
  return (
    ['.plugpen', VENDOR].includes(first) || (first.startsWith(`${stem}-`) && first.endsWith('.tgz'))
  );
}
