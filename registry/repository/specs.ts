/** What a dependency's spec means in a repository. */
import { stat } from 'node:fs/promises';
import path from 'node:path';
import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { isLeftOut } from '../contents/left-out.ts';
import { printable, printableAddress } from '../formats/text.ts';
import { realOf, routeTo } from './routes.ts';
import type { Surroundings } from './surroundings.ts';

const PATH = /^(?:(?:file|link|portal):(?:\/\/(?=\/))?|(?:workspace:)?(?=\.\.?(?:[/\\]|$))|(?=\/))/;
const WORKSPACE = /^workspace:(?:(@?[^@]+)@)?(.*)$/s;

export interface Request {
  /** The package that asks, and its folder. */
  asker: string;
  dir: string;
  alias: string;
  spec: string;
  optional: boolean;
}

/** A range for a registry, a real path that may be read, or an optional package that is absent. */
export type Meaning = { range: string } | { real: string } | undefined;

export async function meaningOf(request: Request, around: Surroundings): Promise<Meaning> {
  const { alias, dir, optional } = request;
  const spec = await withoutCatalog(request, around);
  const { boundary } = around.reader;
  const allowed = async (real: string): Promise<Meaning> => {
    const refusal = boundary.refusal(real, 'dependency') ?? (await hiddenFileRefusal(real));
    if (!refusal) return { real };
    const hint = 'Move it into the plugin, publish it, or install the tarball of `plugpen pack`.';
    throw new PlugpenError('SOURCE_DENIED', `${shown(request)}, which ${refusal}.`, { hint });
  };

  if (PATH.test(spec)) {
    const location = path.resolve(dir, spec.replace(PATH, ''));
    const real = await realOf(location);
    if (real) return allowed(real);
    if (optional && routeTo(location, boundary.root)) return undefined;
    // Judged first, so that the answer does not tell what exists beyond the boundary.
    await allowed(location);
    if (optional) return undefined;
    throw invalid(request, 'that path does not exist');
  }

  const [isWorkspace, name = alias, range = spec] = WORKSPACE.exec(spec) ?? [];
  if (!isWorkspace && !(await around.linksByVersion())) return { range: spec };
  const isAny = ['', '*', '^', '~'].includes(range);
  const fitting = (await around.workspacesNamed(name)).filter(
    ({ version = '' }) => isAny || semver.satisfies(version, range, true),
  );
  if (fitting.length > 1) throw invalid(request, 'several workspaces have that name');
  const refusal = fitting[0] && boundary.refusal(fitting[0].dir, 'dependency');
  if (fitting[0] && (isWorkspace || !refusal)) return allowed(fitting[0].dir);
  if (refusal) {
    around.warnings.add(`${shown(request)}, which is fetched since its workspace ${refusal}.`);
  }
  if (!isWorkspace) return { range: spec };
  if (!around.repository) throw invalid(request, 'no repository lists the plugin as a workspace');
  throw invalid(request, 'the repository has no workspace of that name and version');
}

/** The range by which a peer that is not bundled would be published. */
export async function peerRangeOf(request: Request, around: Surroundings): Promise<string> {
  const spec = await withoutCatalog(request, around);
  if (PATH.test(spec)) return '*';
  const [isWorkspace, name = request.alias, range = spec] = WORKSPACE.exec(spec) ?? [];
  if (!isWorkspace || !['', '^', '~'].includes(range)) return range;
  const [workspace] = await around.workspacesNamed(name);
  if (!workspace?.version || around.reader.boundary.refusal(workspace.dir, 'dependency'))
    return '*';
  return range + workspace.version;
}

export function invalid(request: Request, reason: string): PlugpenError {
  return new PlugpenError('PACKAGE_INVALID', `${shown(request)}, but ${reason}.`, {
    hint: 'Correct the dependency, or the workspaces and catalogs of the repository.',
  });
}

/** A plugin may declare a hidden folder of its own, but never a hidden file. */
async function hiddenFileRefusal(real: string): Promise<string | undefined> {
  const stats = isLeftOut(path.basename(real)) && (await stat(real).catch(() => undefined));
  return stats && !stats.isDirectory() ? 'is a hidden file' : undefined;
}

async function withoutCatalog(request: Request, around: Surroundings): Promise<string> {
  const { alias, spec } = request;
  if (!spec.startsWith('catalog:')) return spec;
  const range = await around.catalogued(alias, spec.slice('catalog:'.length).trim() || 'default');
  if (typeof range === 'string') return range;
  throw invalid(request, range.refusal);
}

function shown({ asker, alias, spec }: Request): string {
  return `${printable(asker)} depends on ${printable(alias)} as "${printableAddress(spec)}"`;
}
