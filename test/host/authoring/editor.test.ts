import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Validator } from '@cfworker/json-schema';
import { expect, test } from 'vitest';
import { templateFiles } from '../../../host/authoring/template.ts';
import { nodeGlobals } from '../../../sdk/platform/node.ts';
import { webGlobals } from '../../../sdk/platform/web.ts';
import { writeFolder } from '../../support/packages.ts';

const TYPES = path.resolve('dist/globals/index.d.ts');
const GUEST = `console queueMicrotask setTimeout clearTimeout setInterval clearInterval
  setImmediate clearImmediate`.split(/\s+/);

test('the types declare exactly the globals of the sandbox', () => {
  const declared = readFileSync(TYPES, 'utf8').matchAll(/^declare (?:var|function) (\w+)/gm);
  expect(new Set([...declared].map(([, name]) => name))).toEqual(
    new Set([...Object.values({ ...webGlobals, ...nodeGlobals }).flat(), ...GUEST]),
  );
});

test('a global that the sandbox lacks is a compile error', () => {
  const cwd = writeFolder({
    'a.ts': `fetch(new URL(Buffer.from('a').toString('hex'))); document; localStorage; Worker;`,
    'tsconfig.json': JSON.stringify({
      compilerOptions: { lib: ['es2024'], types: [], noEmit: true, skipLibCheck: true },
      files: ['a.ts', TYPES],
    }),
  });
  const { stdout } = spawnSync(path.resolve('node_modules/.bin/tsc'), { cwd, encoding: 'utf8' });
  const errors = stdout.trim().split('\n');
  expect(errors.map((line) => /'(\w+)'/.exec(line)?.[1])).toEqual([
    'document',
    'localStorage',
    'Worker',
  ]);
});

test('the schema passes a new plugin, and refuses wrong keys and items', () => {
  const schema = new Validator(JSON.parse(readFileSync('dist/manifest.schema.json', 'utf8')), '7');
  const good = JSON.parse(templateFiles('a', 'b.tgz')['package.json']!);
  expect(schema.validate(good).errors).toEqual([]);
  for (const plugpen of [{ hoks: {} }, { events: [1] }, { menu: [{ label: 'no action' }] }]) {
    expect(schema.validate({ ...good, plugpen }).valid).toBe(false);
  }
});
