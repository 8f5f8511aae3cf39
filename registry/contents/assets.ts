/** The files that a plugin ships for its pages. */
import { createHash } from 'node:crypto';
import path from 'node:path';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import type { Assets } from '../formats/artifact.ts';
import { encodingFault, encodingOf } from '../formats/encoding.ts';
import { ENCODING_HINT, printable } from '../formats/text.ts';
import type { PackageFiles } from './files.ts';

const MAX_ASSETS = 500;
const MAX_ASSETS_MB = 8;

const CONTENT_TYPES = new Map([
  ['.css', 'text/css; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.mjs', 'text/javascript; charset=utf-8'],
  ['.html', 'text/html; charset=utf-8'],
  ['.txt', 'text/plain; charset=utf-8'],
  ['.json', 'application/json'],
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.gif', 'image/gif'],
  ['.webp', 'image/webp'],
  ['.avif', 'image/avif'],
  ['.ico', 'image/x-icon'],
  ['.woff', 'font/woff'],
  ['.woff2', 'font/woff2'],
]);

export function assetType(file: string): string | undefined {
  return CONTENT_TYPES.get(path.posix.extname(file).toLowerCase());
}

/** Dot-files and files of other types are left out. */
export function assetsIn(files: PackageFiles, folder: string, subject: string): Assets {
  const prefix = path.posix.join(folder, '/');
  const found = [...files]
    .filter(([file]) => file.startsWith(prefix) && assetType(file) && !file.includes('/.'))
    .map(([file, bytes]) => [file.slice(prefix.length), bytes] as const);
  if (found.length === 0) {
    throw new PlugpenError('BUILD_FAILED', `${subject} has no assets in "${folder}".`, {
      hint: `Put files there (${[...CONTENT_TYPES.keys()].join(' ')}), or remove plugpen.assets.`,
    });
  }
  const size = found.reduce((sum, [file, bytes]) => sum + file.length + bytes.length, 0);
  if (found.length > MAX_ASSETS || size > MAX_ASSETS_MB * MB) {
    const message = `${subject} has more than ${MAX_ASSETS} assets or ${MAX_ASSETS_MB} MB of them.`;
    throw new PlugpenError('PACKAGE_TOO_LARGE', message, {
      hint: `Keep only what its pages load in "${folder}".`,
    });
  }
  return new Map(found);
}

/** Text is served as it is, and marked as UTF-8. */
export function assetWarnings(assets: Assets | undefined): string[] {
  return [...(assets ?? [])].flatMap(([file, bytes]) => {
    if (!/utf-8|json/.test(assetType(file) ?? '')) return [];
    const fault = encodingFault(bytes) ?? (encodingOf(bytes) !== 'utf-8' && 'is in UTF-16');
    return fault ? `The asset ${printable(file)} ${fault}. ${ENCODING_HINT}` : [];
  });
}

export function hashOfAssets(assets: Assets): string {
  const hash = createHash('sha256');
  for (const [file, bytes] of [...assets].sort(([a], [b]) => (a < b ? -1 : 1))) {
    hash.update(JSON.stringify([file, bytes.length])).update(bytes);
  }
  return hash.digest('hex');
}
