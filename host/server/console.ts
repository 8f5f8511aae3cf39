import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CONSOLE_DIR } from '../../registry/own-files.ts';

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html' }],
  ['/console/main.js', { name: 'main.js', type: 'text/javascript' }],
  ['/console/style.css', { name: 'style.css', type: 'text/css' }],
  ['/console/icon.svg', { name: 'icon.svg', type: 'image/svg+xml' }],
]);

// Trusted Types with no policy make the browser refuse every way of turning a string into markup.
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** Serves one of the console's files. `path` is below the handler's base path. */
export async function serveConsole(path: string): Promise<Response | undefined> {
  const file = FILES.get(path);
  if (!file) return undefined;
  const location = join(CONSOLE_DIR, file.name);
  return new Response(await readFile(location, 'utf8'), {
    headers: {
      'content-type': `${file.type}; charset=utf-8`,
      'content-security-policy': CONTENT_SECURITY_POLICY,
      'cross-origin-opener-policy': 'same-origin',
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-cache',
    },
  });
}

/**
 * Serves the page at `/plugins`, from where its relative links need `plugins/` before them. A
 * redirect to `/plugins/` would never end in Next.js, which redirects back.
 */
export async function serveWithoutSlash(basePath: string): Promise<Response | undefined> {
  const page = await serveConsole('/');
  const folder = basePath.slice(basePath.lastIndexOf('/') + 1);
  const html = await page?.text();
  return html ? new Response(html.replaceAll('="console/', `="${folder}/console/`), page) : page;
}
