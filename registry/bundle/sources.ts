import { posix } from 'node:path';
import { build, type BuildFailure, type Loader } from 'esbuild';
import { decodeText } from '../text.ts';
import type { Module } from './package.ts';

const LOADERS = new Map<string, Loader>([
  ['', 'js'],
  ['.js', 'js'],
  ['.cjs', 'js'],
  ['.mjs', 'js'],
  ['.jsx', 'jsx'],
  ['.ts', 'ts'],
  ['.cts', 'ts'],
  ['.mts', 'ts'],
  ['.tsx', 'tsx'],
  ['.json', 'json'],
  ['.txt', 'text'],
]);

const CALL = /\b(?:require|import)\s*\(\s*(?:\/\*[^*]{0,200}\*\/\s*)?/;
const QUOTED_START = /['"](\.\.?\/[^'"\n]{0,999})['"]\s*\+/;
const TEMPLATE_START = /`(\.\.?\/[^`$]{0,999})(?:\$\{|`\s*\+)/;

/** The start of a computed path, as in `require('./locales/' + name)`. */
const GLOB_IMPORT = new RegExp(
  `${CALL.source}(?:${QUOTED_START.source}|${TEMPLATE_START.source})`,
  'g',
);

export function loaderOf(file: string): Loader | undefined {
  return LOADERS.get(posix.extname(file));
}

export function sourceOf({ pkg, file }: Module): string {
  return decodeText(pkg.files.get(file) ?? new Uint8Array());
}

/** The folders, relative to the package, in which a module's computed imports look. */
export function globFolders({ file }: Module, source: string): string[] {
  return [...source.matchAll(GLOB_IMPORT)].map(([, quoted, template]) => {
    const start = quoted ?? template ?? '';
    return posix.join(posix.dirname(file), start.slice(0, start.lastIndexOf('/')));
  });
}

/**
 * The specifiers that a module imports outside any `try` or `.catch()`. esbuild tells plugins
 * nothing of this, but a build with no folder to search complains of exactly those.
 */
export async function unguardedImports(module: Module): Promise<Set<string>> {
  const contents = sourceOf(module);
  // That build would expand a computed path in the working folder, so these files get the doubt.
  if (globFolders(module, contents).length > 0) return new Set();
  const { errors } = await build({
    stdin: { contents, loader: loaderOf(module.file) },
    bundle: true,
    write: false,
    tsconfigRaw: {},
    logLevel: 'silent',
    plugins: [
      { name: 'nothing', setup: (it) => it.onLoad({ filter: /^/ }, () => ({ contents: '' })) },
    ],
  }).catch((failure: Partial<BuildFailure>) => failure);
  return new Set(errors?.flatMap(({ text }) => /^Could not resolve "(.*)"/.exec(text)?.[1] ?? []));
}
