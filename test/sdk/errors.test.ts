import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { errorHints } from '../../sdk/errors.ts';

test('the manual lists exactly the codes of the catalogue', () => {
  const page = readFileSync(new URL('../../docs/reference/errors.md', import.meta.url), 'utf8');
  const listed = [...page.matchAll(/^\| `([A-Z_]+)`/gm)].map((row) => row[1]);
  expect(listed.sort()).toEqual(Object.keys(errorHints).sort());
});
