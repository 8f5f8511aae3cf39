import { posix } from 'node:path';
import type { Loader } from 'esbuild';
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

export function sourceOf({ pkg, file }: Module): string {
  return decodeText(pkg.files.get(file) ?? new Uint8Array());
}
