import npa from 'npm-package-arg';
import { PlugpenError } from '../../sdk/errors.ts';
import { printableAddress } from './text.ts';

const MAX_SPEC_LENGTH = 4096;

/** Where to get a plugin. `range` is a version, a range or a tag; `path` is absolute. */
export type Source =
  { kind: 'registry'; name: string; range: string } | { kind: 'path'; path: string };

/** Reads a spec as `npm install` does, without touching the disk or the network. */
export function parseSource(spec: string, cwd: string): Source {
  const parsed = parseSpec(spec, cwd);
  const shown = `"${printableAddress(spec)}"`;
  if (parsed?.type === 'git' || parsed?.type === 'remote') {
    throw new PlugpenError('SOURCE_DENIED', `${shown} is a git or URL source`, {
      hint: 'Install from a registry, a folder or a .tgz file. Start a relative path with "./".',
    });
  }
  if (parsed?.fetchSpec) {
    const { name, type, fetchSpec } = parsed;
    if (!name && (type === 'file' || type === 'directory'))
      return { kind: 'path', path: fetchSpec };
    if (name && parsed.registry) return { kind: 'registry', name, range: fetchSpec };
  }
  throw new PlugpenError('SPEC_INVALID', `${shown} is neither a package nor a path`);
}

function parseSpec(spec: string, cwd: string): npa.Result | undefined {
  if (spec.length > MAX_SPEC_LENGTH || /\p{Cc}/u.test(spec)) return undefined;
  try {
    // npm would take "dist/x.tgz" for a GitHub repository.
    return npa(/^[\w-]+\/[^:]+\.tgz$/.test(spec) ? `./${spec}` : spec, cwd);
  } catch {
    return undefined;
  }
}

/** Whether a file is JavaScript or TypeScript that can run, unlike a declaration file. */
export function isScriptName(name: string): boolean {
  return /(?<!\.d)\.[cm]?[jt]s$/i.test(name);
}
