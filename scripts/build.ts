/** Builds dist/. With `--changed`, it builds only the parts whose sources are newer. */
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const node = (script: string): string[] => [process.execPath, script];

const PARTS = {
  library: {
    sources: ['sdk', 'registry', 'host'],
    command: [...node('node_modules/typescript/bin/tsc'), '-p', 'tsconfig.build.json'],
  },
  sandbox: {
    sources: ['sdk', 'host/runner', 'host/sandbox/wire'],
    command: node('scripts/build-sandbox.ts'),
  },
  editor: { sources: ['sdk'], command: node('scripts/build-editor-files.ts') },
  console: {
    sources: ['host/server/console', 'host/manage/wording.ts'],
    command: node('scripts/build-console.ts'),
  },
};

if (!process.argv.includes('--changed')) rmSync('dist', { recursive: true, force: true });
for (const [name, { sources, command }] of Object.entries(PARTS)) {
  const stamp = `dist/.built-${name}`;
  const newest = Math.max(...[...sources, 'scripts', 'package.json'].map(lastChange));
  if (lastChange(stamp) > newest) continue;
  const [program = '', ...args] = command;
  execFileSync(program, args, { stdio: 'inherit' });
  writeFileSync(stamp, '');
}

function lastChange(file: string): number {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found?.mtimeMs ?? 0;
  const inner = readdirSync(file).map((name) => lastChange(path.join(file, name)));
  return Math.max(found.mtimeMs, ...inner);
}
