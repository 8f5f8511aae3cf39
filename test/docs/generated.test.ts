import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readDeclarations } from '../../scripts/reference/declarations.ts';
import { extractTypes } from '../../scripts/reference/extract.ts';
import { generatePages } from '../../scripts/reference/pages.ts';

const declarations = readDeclarations(extractTypes().rollup);

test('the generated pages are as `npm run docs` writes them', async () => {
  for (const [file, text] of await generatePages(declarations))
    expect.soft(readFileSync(file, 'utf8'), `${file} is stale: npm run docs`).toBe(text);
});

test('api.md has a section for each declaration in the API report', () => {
  const report = readFileSync('test/api/reports/types.txt', 'utf8');
  const reported = report.match(/(?<=^(?:class|const|function|interface|type) )\w+/gm)!;
  const headings = readFileSync('docs/reference/api.md', 'utf8').match(/(?<=^### )\w+/gm)!;
  expect(headings.sort()).toEqual(reported.sort());
});

test('every export has a doc comment, and every function an example', () => {
  const exported = declarations.filter(({ from }) => from.length > 0);
  const lacking = exported.filter(({ kind, comment }) =>
    kind === 'function' || kind === 'const' ? !comment.includes('```') : !comment,
  );
  expect(exported.map(({ name }) => name)).toContain('createHost');
  expect(lacking.map(({ name }) => name)).toEqual([]);
});

test('every method and every option has a doc comment', () => {
  const members = declarations.flatMap(({ name, members: all }) =>
    all
      .filter(
        ({ signature }) => /(?:Options|Policy|Limits)$/.test(name) || /^[^:]*\(/.test(signature),
      )
      .map(({ signature, comment }) => ({ place: `${name}.${signature}`, comment })),
  );
  expect(members.map(({ place }) => place)).toContain('Host.close(): Promise<void>');
  expect(members.filter(({ comment }) => !comment).map(({ place }) => place)).toEqual([]);
});
