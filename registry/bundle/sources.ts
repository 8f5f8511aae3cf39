import { posix } from 'node:path';
import type { Loader } from 'esbuild';
import { decodeSource } from '../formats/source-text.ts';
import { decodeText } from '../formats/text.ts';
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
  ...['.txt', '.md', '.html', '.css', '.svg'].map((extension) => [extension, 'text'] as const),
]);

export function loaderOf(file: string): Loader | undefined {
  return LOADERS.get(posix.extname(file));
}

/** Refuses a file of the plugin itself that would be garbled. A dependency's is read as in Node. */
export async function checkEncoding({ pkg, file }: Module, loader: Loader): Promise<void> {
  const bytes = pkg.files.get(file);
  if (pkg.outer || !bytes) return;
  const saved = { name: file, code: 'BUILD_FAILED' } as const;
  if (loader === 'text' || loader === 'json') decodeText(bytes, saved);
  else await decodeSource(bytes, saved, loader);
}

export function sourceOf({ pkg, file }: Module): string {
  return decodeText(pkg.files.get(file) ?? new Uint8Array());
}
