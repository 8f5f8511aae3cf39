/** Builds dist/. With `--changed`, it builds only the parts whose sources are newer. */
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** What each part is made from. `scripts/build-<part>.ts` makes it. */
const PARTS = {
  library: ['sdk', 'registry', 'host'],
  sandbox: ['sdk', 'host/runner', 'host/sandbox/wire'],
  'editor-files': ['sdk'],
  console: ['host/server/console', 'host/manage/wording.ts'],
};

if (!process.argv.includes('--changed')) rmSync('dist', { recursive: true, force: true });
for (const [name, sources] of Object.entries(PARTS)) {
  const stamp = `dist/.built-${name}`;
  const newest = Math.max(...[...sources, 'scripts', 'package.json'].map(lastChange));
  if (lastChange(stamp) > newest) continue;
  execFileSync(process.execPath, [`scripts/build-${name}.ts`], { stdio: 'inherit' });
  writeFileSync(stamp, '');
}

function lastChange(file: string): number {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found?.mtimeMs ?? 0;
  const inner = readdirSync(file).map((name) => lastChange(path.join(file, name)));
  return Math.max(found.mtimeMs, ...inner);
}
