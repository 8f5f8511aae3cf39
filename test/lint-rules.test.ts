import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';

const project = join(import.meta.dirname, '..');
const RESTRICTED = 'eslint(no-restricted-imports)';
const NODE_MODULE = 'import(no-nodejs-modules)';

/** The importing folder, what it imports, and the rule that objects, if any does. */
const imports: [string, string, string?][] = [
  ['sdk', 'zod'],
  ['sdk/guest', '../errors.ts'],
  ['sdk', 'node:fs', NODE_MODULE],
  ['sdk/guest', 'fs', NODE_MODULE],
  ['sdk', '../registry/index.ts', RESTRICTED],
  ['sdk/guest', '../../host/index.ts', RESTRICTED],
  ['sdk', 'plugpen', RESTRICTED],
  ['registry', '../sdk/errors.ts'],
  ['registry', 'node:fs'],
  ['registry', '../host/index.ts', RESTRICTED],
  ['registry', 'plugpen', RESTRICTED],
  ['host', '../registry/index.ts'],
  ['host/store', '../../sdk/errors.ts'],
  ['host/store', '../ground/hash.ts'],
  ['host/store/postgres', '../sql/database.ts'],
  ['host/store', '../catalog/catalog.ts', RESTRICTED],
  ['host/dispatch/hooks', '../../manage/caller.ts', RESTRICTED],
  ['host/ground', '../store/store.ts', RESTRICTED],
  ['host/manage', '../assemble.ts', RESTRICTED],
  ['host/server', '../assemble.ts'],
  ['host/server', '../cli/session.ts', RESTRICTED],
  ['host', './server/index.ts', RESTRICTED],
  ['host/unplaced', '../ground/hash.ts', RESTRICTED],
  ['host/sandbox', '../runner/main.ts', RESTRICTED],
  ['host/sandbox/wire', '../../../sdk/wire/protocol.ts'],
  ['host/sandbox/wire', '../plugin.ts', RESTRICTED],
  ['host/runner', '../sandbox/wire/link.ts'],
  ['host/runner/natives', '../../../sdk/limits.ts'],
  ['host/runner', '../sandbox/plugin.ts', RESTRICTED],
  ['host/runner/natives', '../../sandbox/runners/runner.ts', RESTRICTED],
  ['host/runner', '../ground/hash.ts', RESTRICTED],
  ['host/runner', '../../registry/index.ts', RESTRICTED],
  ['host', '../plugins/markdown/index.ts', RESTRICTED],
  ['host/store', '../../test/support/packages.ts', RESTRICTED],
  ['host/runner', '../../examples/demo/main.ts', RESTRICTED],
  ['host/runner', 'isolated-vm'],
  ['plugins/a/src', 'plugpen/sdk'],
  ['plugins/a/src', 'marked'],
  ['plugins/a/src', './render.ts'],
  ['plugins/a/src', 'plugpen', RESTRICTED],
  ['plugins/a/src', 'plugpen/testing', RESTRICTED],
  ['plugins/a/src', '../../../sdk/index.ts', RESTRICTED],
  ['plugins/a/src', '../../b/src/index.ts', RESTRICTED],
  ['plugins/a/test', 'vitest'],
  ['plugins/a/test', 'plugpen'],
  ['plugins/a/test', 'plugpen/testing'],
  ['plugins/a/test', '../src/index.ts'],
  ['plugins/a/test', '../../../host/index.ts', RESTRICTED],
  ['plugins/a/test', 'plugpen/dist/host/host.js', RESTRICTED],
  ['examples/demo', 'plugpen'],
  ['examples/demo', 'plugpen/sdk'],
  ['examples/demo', '../../host/index.ts', RESTRICTED],
  ['examples/demo', 'plugpen/dist/host/host.js', RESTRICTED],
  ['test/host', '../../host/store/index.ts'],
  ...['sdk', 'registry', 'host', 'host/store', 'plugins/a', 'examples', 'scripts', 'test'].map(
    (folder): [string, string, string] => [folder, 'isolated-vm', RESTRICTED],
  ),
];

const UNTYPED = 'export function f(x: any) { return x; }';
const files: Record<string, string> = {
  ...Object.fromEntries(
    imports.map(([folder, source], i) => [`${folder}/${i}.ts`, `export * from '${source}';`]),
  ),
  'registry/dynamic.ts': `await import('../host/index.ts');`,
  'registry/type.ts': `import type { A } from '../host/index.ts'; export type B = A[];`,
  'host/a.ts': `import { b } from './b.ts'; export const a = [b];`,
  'host/b.ts': `import { a } from './a.ts'; export const b = [a];`,
  'host/untyped.ts': UNTYPED,
  'test/untyped.ts': UNTYPED,
};

let root: string;
let diagnostics: { filename: string; code: string }[];

beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), 'plugpen-lint-'));
  copyFileSync(join(project, 'oxlint.config.ts'), join(root, 'oxlint.config.ts'));
  symlinkSync(join(project, 'node_modules'), join(root, 'node_modules'));
  writeFileSync(join(root, 'package.json'), '{ "type": "module" }');
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const args = [
    join(project, 'node_modules/oxlint/bin/oxlint'),
    '--format=json',
    '--ignore-pattern=node_modules',
  ];
  const { stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  diagnostics = JSON.parse(stdout).diagnostics;
});

afterAll(() => rmSync(root, { recursive: true }));

for (const [i, [folder, source, rule]] of imports.entries()) {
  test(`${folder}/ ${rule ? 'may not' : 'may'} import ${source}`, () => {
    expect(brokenRules(`${folder}/${i}.ts`)).toEqual(rule ? [rule] : []);
  });
}

test('dynamic and type-only imports obey the same rules', () => {
  expect(brokenRules('registry/dynamic.ts')).toEqual([RESTRICTED]);
  expect(brokenRules('registry/type.ts')).toEqual([RESTRICTED]);
});

test('an import cycle is refused', () => {
  expect(brokenRules('host/a.ts')).toEqual(['import(no-cycle)']);
});

test('source needs annotations and tests do not', () => {
  expect(brokenRules('host/untyped.ts')).toEqual([
    'typescript(explicit-function-return-type)',
    'typescript(no-explicit-any)',
  ]);
  expect(brokenRules('test/untyped.ts')).toEqual([]);
});

function brokenRules(path: string) {
  return diagnostics
    .filter(({ filename }) => filename === path)
    .map(({ code }) => code)
    .sort();
}
