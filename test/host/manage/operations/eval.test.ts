import { expect, onTestFinished, test } from 'vitest';
import {
  actionPlugin,
  failure,
  filesHolding,
  filesUnder,
  startHost,
} from '../../../support/host.ts';
import { packageFiles } from '../../../support/packages.ts';
import { startVerdaccio } from '../../../support/verdaccio.ts';

const callers = {
  admin: { can: ['*'], from: ['*'] },
  ops: { can: ['eval'], from: ['*'], plugins: ['a'], grant: ['plugin:*', 'variables:read'] },
  local: { can: ['eval', 'install'], from: ['path'] },
  ci: { can: ['install'], from: ['*'] },
};

test('a script gives its result, in a fresh isolate under the limits', async () => {
  const { host, admin, dir } = await startHost({ limits: { cpuMs: 300 } });
  const results = {
    '': undefined,
    'globalThis.left = 1; 1 + 1 // two': 2,
    'typeof left;;': 'undefined',
    'if (await 1) return new Set([1]); 2': new Set([1]),
    'export const all = [1]; export default all; all.push(2)': [1, 2],
    '\ufeff#!/usr/bin/env plugpen\r\nconst a = 3\r\na': 3,
    'import _, {\n  sep, // why\n} from "node:path"\n_.join("a", "b") + sep': 'a/b/',
  };
  for (const [source, result] of Object.entries(results))
    expect(await admin.eval(source)).toEqual(result);

  const failures = {
    'let a = ;': 'BUILD_FAILED',
    'import "/etc/passwd"': 'BUILD_FAILED',
    'throw new Error("private-words")': 'PLUGIN_THREW',
    'for (;;);': 'CPU_LIMIT',
    'ctx.storage.get("k")': 'PERMISSION_DENIED',
    'ctx.schedule.after(1, "j")': 'PERMISSION_DENIED',
    [' '.repeat(1_000_001)]: 'BUILD_FAILED',
  };
  for (const [source, code] of Object.entries(failures))
    expect((await failure(admin.eval(source))).code).toBe(code);
  expect([await host.list(), await host.stats()]).toEqual([[], []]);
  await host.close();
  for (const trace of ['private-words', 'plugpen-script'])
    expect(filesHolding(dir, trace)).toEqual([]);
});

test("a script runs actions, emits and uses the variables, within its caller's rights", async () => {
  const { host, admin, add } = await startHost({ policy: { callers } });
  for (const name of ['a', 'b']) await add(actionPlugin(name, 'return input * 2;'));
  const heard: unknown[] = [];
  host.subscribe('*', ({ name, payload }) => heard.push([name, payload]));
  await admin.eval(`await ctx.variables.set('n', await ctx.plugins.run('b', 'go', 2));
    await ctx.emit('Done', 1);`);
  expect(heard).toEqual([['Script.Done', 1]]);

  const ops = host.as('ops');
  expect(await ops.eval(`ctx.plugins.run('a', 'go', await ctx.variables.get('n'))`)).toBe(8);
  for (const source of [`ctx.plugins.run('b', 'go')`, `ctx.variables.delete('n')`])
    expect((await failure(ops.eval(source))).code).toBe('PERMISSION_DENIED');
  expect((await failure(host.as('ci').eval('1'))).code).toBe('CALLER_DENIED');
});

test('a script imports packages if its caller may install, and none of them stays', async () => {
  const registry = await startVerdaccio();
  onTestFinished(registry.stop);
  for (const version of ['1.0.0', '2.0.0']) {
    const index = `module.exports = 'package-text ${version}';`;
    await registry.publish(packageFiles({ name: '@acme/words', version }, { 'index.js': index }));
  }
  const policy = { callers, registries: [{ url: registry.url }], deny: ['banned'] };
  const { host, admin, dir } = await startHost({ policy });
  const before = filesUnder(dir);
  const source = 'import words from "@acme/words/index.js"; words';

  expect(await admin.eval(source)).toBe('package-text 2.0.0');
  const dependencies = { '@acme/words': '^1' };
  expect(await admin.eval(source, { dependencies })).toBe('package-text 1.0.0');
  for (const caller of ['ops', 'local'])
    expect((await failure(host.as(caller).eval(source))).code).toBe('CALLER_DENIED');
  expect((await failure(admin.eval('import "banned"'))).code).toBe('SOURCE_DENIED');
  expect((await failure(admin.eval('import "missing"'))).code).toBe('PACKAGE_NOT_FOUND');
  expect(filesUnder(dir)).toEqual(before);
  expect(filesHolding(dir, 'package-text')).toEqual([]);
});

test('no plugin may have the name that scripts run under', async () => {
  const { add } = await startHost();
  expect((await failure(add(actionPlugin('plugpen-script', '')))).code).toBe('MANIFEST_INVALID');
});
