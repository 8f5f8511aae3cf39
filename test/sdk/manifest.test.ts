import { expect, test } from 'vitest';
import { parseManifest } from '../../sdk/manifest.ts';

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
  [{ plugpen: {}, name: '../p' }, 'name: expected an npm package name'],
  [{ plugpen: {}, version: '1.0' }, 'version: expected a version'],
])('says what is wrong with %j', (fields, said) => {
  expect(parse(fields)).toThrow(
    expect.objectContaining({ code: 'MANIFEST_INVALID', message: expect.stringContaining(said) }),
  );
});
