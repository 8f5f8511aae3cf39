import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { build, type BuildFailure, type BuildOptions, type Loader, transform } from 'esbuild';
import { PlugpenError } from '../../sdk/errors.ts';

const MAX_DOTS = 100_000;

/** Each way to write a dot that could end up in a ".." of a path. */
const DOT = /\.(?=[./\\'"`$])|\\(?:x2e|u002e|u\{0*2e\}|0?56)/gi;

/** A call of anything but one string. To miss one only makes the build fail: see `nowhere`. */
const COMPUTED_CALL = /\b(?:require|import)\b[\s)]*\((?!\s*(['"])[^'"\n]{0,999}\1\s*\))/;

const ABSENT_ROOT = path.resolve('/', `plugpen-${randomUUID()}`);

/** One module, and how the real build parses it. */
export interface Probe {
  /** Names the module in errors. */
  name: string;
  location: string;
  contents: string;
  loader: Loader;
  options: BuildOptions;
}

/**
 * The folder in which to let esbuild expand a module's computed imports, such as
 * `require('./locales/' + name)`, which it does on the disk without asking any plugin. This one
 * does not exist, and lies deeper than the module has dots to climb with. So whatever the syntax,
 * the search ends at the missing top folder.
 */
export async function nowhere({ name, contents, loader, options }: Probe): Promise<string> {
  const texts = [contents];
  // The strings of an enum are computed at build time, and can double at each step.
  if (loader.startsWith('ts') && /\benum\b/.test(contents)) {
    const compiled = transform(contents, { loader, tsconfigRaw: options.tsconfigRaw });
    texts.push(
      await compiled.then(
        ({ code }) => code,
        () => '',
      ),
    );
  }
  let dots = 0;
  for (const _ of texts.join('\n').matchAll(DOT)) {
    if (++dots <= MAX_DOTS) continue;
    const message = `${name} has more than ${MAX_DOTS} dots that could be part of a path`;
    throw new PlugpenError('BUILD_FAILED', message, { hint: 'Move its data to a JSON file.' });
  }
  return ABSENT_ROOT + `${path.sep}x`.repeat(Math.ceil(dots / 2));
}

export function mayComputeImports(contents: string): boolean {
  return COMPUTED_CALL.test(contents);
}

/** A module's computed imports as esbuild itself reads them: quoted patterns, with `*` in them. */
export async function computedImports(probe: Probe): Promise<string[]> {
  const { location, contents, loader, options } = probe;
  const resolveDir = await nowhere(probe);
  const problems = await problemsOf({
    ...options,
    plugins: [
      {
        name: 'alone',
        setup(it) {
          it.onResolve({ filter: /^/ }, ({ kind }) =>
            kind === 'entry-point' ? { path: location } : { external: true },
          );
          it.onLoad({ filter: /^/ }, () => ({ contents, loader, resolveDir }));
        },
      },
    ],
  });
  return problems.flatMap((text) => /^Could not resolve \w+\("(.*)"\)$/s.exec(text)?.[1] ?? []);
}

/**
 * The specifiers that a module imports outside any `try` or `.catch()`. esbuild tells plugins
 * nothing of this, but a build with no folder to search complains of exactly those.
 */
export async function unguardedImports(probe: Probe): Promise<Set<string>> {
  // That build would expand a computed path in the working folder, so these files get the doubt.
  if ((await computedImports(probe)).length > 0) return new Set();
  const { location, contents, loader, options } = probe;
  const problems = await problemsOf({
    ...options,
    plugins: [
      {
        name: 'folderless',
        setup(it) {
          it.onResolve({ filter: /^/ }, ({ kind }) =>
            kind === 'entry-point' ? { path: location, namespace: 'probe' } : undefined,
          );
          it.onLoad({ filter: /^/ }, ({ namespace }) =>
            namespace === 'probe' ? { contents, loader } : { contents: '' },
          );
        },
      },
    ],
  });
  return new Set(problems.flatMap((text) => /^Could not resolve "(.*)"/.exec(text)?.[1] ?? []));
}

async function problemsOf(options: BuildOptions): Promise<string[]> {
  const { errors } = await build(options).catch((failure: Partial<BuildFailure>) => {
    // No answer is not the same as no problems.
    if (!failure.errors) throw failure;
    return { errors: failure.errors };
  });
  return errors.map(({ text }) => text);
}
