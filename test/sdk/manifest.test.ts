import { expect, test } from 'vitest';
import { parseManifest } from '../../sdk/manifest/manifest.ts';

const parse = (fields) => () => parseManifest({ name: 'p', version: '1.0.0', ...fields });

test.each([
  [{}, 'plugpen: missing, so this package is not a plugin'],
  [{ plugPen: {} }, 'did you mean it by "plugPen"?'],
  [{ plugpen: { hook: {} } }, 'plugpen: unknown key "hook" (did you mean "hooks"?)'],
  [
    { plugpen: { permissions: { storge: true } } },
    'plugpen.permissions: unknown key "storge" (did you mean "storage"?)',
  ],
  [
    { plugpen: { hooks: { 'a.b': { xyzzy: 1 } } } },
    'plugpen.hooks["a.b"]: unknown key "xyzzy" (expected before, after, at)',
  ],
  [{ plugpen: { hooks: { h: { after: 'x' } } } }, 'plugpen.hooks.h.after: '],
  [
    { plugpen: { requires: { base: 'github:a/b' } } },
    'plugpen.requires.base: expected a version range',
  ],
  [{ plugpen: { actions: { '\x1b[2J': {} } } }, '\\u001b'],
  [{ plugpen: { activation: 'boot' } }, 'plugpen.activation: '],
  [{ plugpen: { settings: { type: 'string' } } }, 'expected a schema of type "object"'],
  [
    { plugpen: { settings: { wpm: { default: 220 } } } },
    'plugpen.settings: expected a JSON Schema',
  ],
  [{ plugpen: { menu: [{ label: 'Go', action: 'go' }] } }, 'menu[0].action: expected one of its'],
  [
    {
      plugpen: { actions: { go: {} }, menu: [{ label: 'Go', action: 'go', accelerator: 'Ctrl+' }] },
    },
    'accelerator: expected a key',
  ],
  [{ plugpen: {}, name: '../p' }, 'name: expected an npm package name'],
  [{ plugpen: {}, version: '1.0' }, 'version: expected a version'],
])('says what is wrong with %j', (fields, said) => {
  expect(parse(fields)).toThrow(
    expect.objectContaining({ code: 'MANIFEST_INVALID', message: expect.stringContaining(said) }),
  );
});

test('refuses a schema that is too large or too deep', () => {
  const deep = JSON.parse(`${'{"not":'.repeat(5000)}{}${'}'.repeat(5000)}`);
  for (const input of [deep, { title: 'x'.repeat(70_000) }])
    expect(parse({ plugpen: { actions: { go: { input } } } })).toThrow('at most 64 KB');
});

test.each([
  [{ name: 'Acme', email: 'dev@example.com' }, 'Acme'],
  ['<dev@example.com>', undefined],
  [['Acme'], undefined],
])('reads the author %j as %s', (author, name) => {
  expect(parse({ plugpen: {}, author })().author).toBe(name);
});
