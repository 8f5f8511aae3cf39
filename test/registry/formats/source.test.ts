import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSource } from '../../../registry/formats/source.ts';
import { PlugpenError } from '../../../sdk/errors.ts';

test.each([
  ['notes', 'notes', '*'],
  ['notes@^1.2', 'notes', '^1.2'],
  ['@acme/notes@next', '@acme/notes', 'next'],
])('%s names a package', (spec, name, range) => {
  expect(parseSource(spec, '/app')).toEqual({ kind: 'registry', name, range });
});

test.each([
  ['.', '/app'],
  ['./x', '/app/x'],
  ['../x', '/x'],
  ['/x/y', '/x/y'],
  ['x.tgz', '/app/x.tgz'],
  ['dist/x-1.0.0.tgz', '/app/dist/x-1.0.0.tgz'],
  ['file:x', '/app/x'],
  ['file:///x', '/x'],
  ['./my plugins/100% #1?/@é', '/app/my plugins/100% #1?/@é'],
])('%s is a path', (spec, path) => {
  expect(parseSource(spec, '/app')).toEqual({ kind: 'path', path });
});

test.each([
  ['acme/notes', 'SOURCE_DENIED'],
  ['git+ssh://git@git.example.com/x.git', 'SOURCE_DENIED'],
  ['x@https://example.com/x.tgz', 'SOURCE_DENIED'],
  ['', 'SPEC_INVALID'],
  ['two words', 'SPEC_INVALID'],
  ['x@not a range!', 'SPEC_INVALID'],
  ['x@npm:y', 'SPEC_INVALID'],
])('"%s" is refused with %s', (spec, code) => {
  expect(() => parseSource(spec, '/app')).toThrow(expect.objectContaining({ code }));
});

test('a refused URL is shown without its secrets', () => {
  expect(() => parseSource('https://me:secret@example.com/x.tgz?key=secret', '/app')).toThrow(
    '"https://example.com/x.tgz" is a git or URL source',
  );
});

test('any text gives a source or a PlugpenError', async () => {
  const parses = (spec: string) => {
    try {
      return 'kind' in parseSource(spec, '/app');
    } catch (error) {
      return error instanceof PlugpenError;
    }
  };
  await fc.assert(fc.property(fc.string(), parses), { seed: 1, numRuns: 1000 });
});
