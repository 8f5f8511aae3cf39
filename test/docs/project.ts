import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from './pages.ts';

/** Stands in for `npm install`, with no network: links the built Plugpen and the named packages. */
export function linkPackages(dir: string, ...names: string[]): void {
  for (const name of ['plugpen', ...names]) {
    const link = path.join(dir, 'node_modules', name);
    mkdirSync(path.dirname(link), { recursive: true });
    symlinkSync(name === 'plugpen' ? ROOT : path.join(ROOT, 'node_modules', name), link);
  }
}
