/** In a workspace, the lock and the overrides that count are those of the repository's root. */
import path from 'node:path';
import { z } from 'zod';
import { own } from '../../sdk/parsing/own.ts';
import type { PackageFiles } from '../contents/files.ts';
import { amend, declaredIn, declaredSchema, namesNeeded } from './declared.ts';
import type { Repository } from './repository.ts';
import { lockOfWorkspace } from './root-lock.ts';
import { realOf, relativePath } from './routes.ts';
import type { Surroundings } from './surroundings.ts';

const NPM_LOCKS = ['npm-shrinkwrap.json', 'package-lock.json'];
const OTHER_LOCKS = ['pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];
const MAX_OVERRIDE_DEPTH = 32;

const objectSchema = z.record(z.string(), z.unknown()).catch({});

/** Puts them into `files` as the plugin's own, and warns of those that cannot be followed. */
export async function adoptPins(files: PackageFiles, around: Surroundings): Promise<void> {
  const { repository, reader, warnings } = around;
  if (!repository || repository.root === reader.boundary.root) return;
  if (namesNeeded(declaredIn(files)).length === 0) return;
  const manifest = path.join(repository.root, 'package.json');
  const refusal = reader.boundary.refusal(manifest, 'link');
  if (refusal) {
    warnings.add(`The repository's root ${refusal}, so no lock or overrides there are used.`);
    return;
  }
  if (!(await adoptLock(files, repository, around))) {
    for (const name of OTHER_LOCKS) {
      if (await realOf(path.join(repository.root, name))) warnings.add(unused(name));
    }
  }
  const { json, settings } = repository;
  const pnpm = { ...objectSchema.parse(json['pnpm']), ...settings };
  if (json['resolutions']) warnings.add(unused('"resolutions"'));
  if (pnpm.overrides) warnings.add(unused('"overrides" for pnpm'));
  if (pnpm.patchedDependencies) warnings.add(unused('"patchedDependencies"'));
  if (!json['overrides'] || repository.isPnpm) return;
  reader.took(manifest);
  adoptOverrides(files, repository);
}

/** A tarball goes without them, so that it may get other versions than its folder. */
export async function warnOfUnpackedPins(files: PackageFiles, around: Surroundings): Promise<void> {
  const { repository, reader, warnings } = around;
  if (!repository || repository.root === reader.boundary.root) return;
  if (namesNeeded(declaredIn(files)).length === 0) return;
  for (const name of NPM_LOCKS) {
    if (!(await realOf(path.join(repository.root, name)))) continue;
    warnings.add(unpacked(name, 'Give the plugin exact versions or its own npm-shrinkwrap.json.'));
  }
  if (repository.json['overrides'] && !repository.isPnpm) {
    warnings.add(unpacked('"overrides" field', "Copy it into the plugin's package.json."));
  }
}

async function adoptLock(
  files: PackageFiles,
  { root }: Repository,
  { reader, warnings }: Surroundings,
): Promise<boolean> {
  for (const name of NPM_LOCKS) {
    const real = await realOf(path.join(root, name));
    if (!real) continue;
    const bytes = !reader.boundary.refusal(real, 'link') && (await reader.file(real));
    const lock = bytes && lockOfWorkspace(bytes, relativePath(root, reader.boundary.root));
    if (!lock) {
      warnings.add(`The repository's ${name} says nothing of the plugin. Run \`npm install\`.`);
      return false;
    }
    reader.took(real);
    files.delete('npm-shrinkwrap.json');
    files.set('package-lock.json', lock);
    return true;
  }
  return false;
}

function adoptOverrides(files: PackageFiles, { json }: Repository): void {
  const root = declaredSchema.parse(json);
  const ranges = {
    ...root.peerDependencies,
    ...root.dependencies,
    ...root.optionalDependencies,
    ...root.devDependencies,
  };
  // "$name" is the range that the root gives that package.
  const expand = (value: unknown, depth: number): unknown => {
    if (typeof value === 'string')
      return (value[0] === '$' && own(ranges, value.slice(1))) || value;
    if (depth > MAX_OVERRIDE_DEPTH) return value;
    const entries = Object.entries(objectSchema.parse(value));
    return Object.fromEntries(entries.map(([key, it]) => [key, expand(it, depth + 1)]));
  };
  const all = objectSchema.parse(expand(json['overrides'], 0));
  const declared = declaredIn(files);
  const overrides = { ...all, ...objectSchema.parse(own(all, declared.name ?? '')) };
  delete overrides['.'];
  // Unlike the root's, a workspace's direct dependencies can be overridden.
  const dependencies = Object.entries(declared.dependencies).map(([name, range]) => {
    const rule = own(overrides, name);
    const forced = typeof rule === 'string' ? rule : objectSchema.parse(rule)['.'];
    return [name, typeof forced === 'string' ? forced : range];
  });
  amend(files, { overrides, dependencies: Object.fromEntries(dependencies) });
}

function unused(what: string): string {
  return `The repository's ${what} is not used, so dependencies may differ from those there.`;
}

function unpacked(what: string, advice: string): string {
  return `The repository's ${what} is not packed, so the tarball may get other versions. ${advice}`;
}
