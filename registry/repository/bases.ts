/** A tsconfig.json that extends files which are not the plugin's own. */
import path from 'node:path';
import { basesOf, decodeTsconfig, MAX_TSCONFIG_FILES, tooManyBases } from '../bundle/tsconfig.ts';
import type { PackageFiles } from '../contents/files.ts';
import { isLeftOut } from '../contents/left-out.ts';
import { matchExports } from '../bundle/subpaths.ts';
import { placesOf } from './copies.ts';
import { objectIn } from './declared.ts';
import { realOf, relativePath, routeTo } from './routes.ts';
import type { Surroundings } from './surroundings.ts';

const CONFIG_DIR = '${configDir}';

interface Found {
  real: string;
  bytes: Buffer;
}

/** Folds those files into the tsconfig.json in `files`, which then stands alone. True if so. */
export async function foldBases(files: PackageFiles, around: Surroundings): Promise<boolean> {
  const { reader } = around;
  const { root } = reader.boundary;
  const own = files.has('tsconfig.json') && (await realOf(path.join(root, 'tsconfig.json')));
  const bytes = own && (await reader.file(own));
  if (!bytes) return false;
  const seen = new Set<string>();
  const unread: string[] = [];
  const emit: Record<string, unknown> = {};
  let baseUrl: string | undefined;
  let paths: { dir: string; patterns: Record<string, string[]> } | undefined;
  let isForeign = false;
  await apply({ real: path.join(root, 'tsconfig.json'), bytes });
  if (!isForeign) return false;

  // A baseUrl outside the plugin finds nothing there, but its paths may lead back in.
  const isInside = baseUrl !== undefined && routeTo(baseUrl, root);
  const start = (isInside && baseUrl) || root;
  const patterns = Object.entries(paths?.patterns ?? {}).map(([key, targets]) => [
    key,
    targets.map((it) => `./${relativePath(start, locate(baseUrl ?? paths?.dir ?? root, it))}`),
  ]);
  const compilerOptions = {
    ...emit,
    ...(isInside && { baseUrl: relativePath(root, start) }),
    ...(paths && { paths: Object.fromEntries(patterns) }),
  };
  const folded = { ...(unread.length > 0 && { extends: unread }), compilerOptions };
  files.set('tsconfig.json', Buffer.from(`${JSON.stringify(folded, null, 2)}\n`));
  return true;

  async function apply(found: Found): Promise<void> {
    if (seen.has(found.real)) return;
    if (seen.add(found.real).size > MAX_TSCONFIG_FILES) throw tooManyBases();
    const dir = path.dirname(found.real);
    const name = relativePath(root, found.real);
    const json = decodeTsconfig(name, found.bytes);
    isForeign ||= !files.has(name);
    reader.took(found.real);
    for (const base of basesOf(json)) {
      const next = await findBase(base, dir, around);
      if (next) await apply(next);
      else unread.push(base);
    }
    const { baseUrl: url, paths: patterns, ...rest } = json.compilerOptions;
    Object.assign(emit, rest);
    if (url !== undefined) baseUrl = locate(dir, url);
    if (patterns) paths = { dir, patterns };
  }

  function locate(dir: string, target: string): string {
    if (!target.startsWith(CONFIG_DIR)) return path.resolve(dir, target);
    isForeign = true;
    return path.join(root, target.slice(CONFIG_DIR.length));
  }
}

async function findBase(
  base: string,
  dir: string,
  around: Surroundings,
): Promise<Found | undefined> {
  if (base.startsWith('.') || path.isAbsolute(base)) {
    const location = path.resolve(dir, base);
    return firstOf([location, `${location}.json`], around);
  }
  const parts = base.split('/');
  const name = parts.splice(0, base.startsWith('@') ? 2 : 1).join('/');
  const installed = placesOf(name, dir.split(path.sep).join('/'));
  const workspaces = (await around.workspacesNamed(name)).map((it) => it.dir);
  for (const folder of [...installed, ...workspaces]) {
    const manifest = await firstOf([path.join(folder, 'package.json')], around);
    const { exports, tsconfig } = objectIn(manifest?.bytes);
    const subpath = ['.', ...parts].join('/');
    const exported = matchExports(exports, subpath, ['node', 'require', 'types', 'default']);
    const named = parts.length === 0 && typeof tsconfig === 'string' ? tsconfig : undefined;
    const candidates = [exported, named, subpath, `${subpath}.json`, `${subpath}/tsconfig.json`];
    const locations = candidates.flatMap((it) => (it ? [path.join(folder, it)] : []));
    const found = await firstOf(locations, around);
    if (found) return found;
  }
  return undefined;
}

async function firstOf(locations: string[], { reader }: Surroundings): Promise<Found | undefined> {
  for (const location of locations) {
    const real = await realOf(location);
    if (!real || isLeftOut(path.basename(real)) || !/\.jsonc?$/.test(real)) continue;
    const bytes = !reader.boundary.refusal(real, 'extends') && (await reader.file(real));
    if (bytes) return { real, bytes };
  }
  return undefined;
}
