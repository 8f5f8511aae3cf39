import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { faultsOf, PAGES, ROOT, tokensOf } from './pages.ts';

const links = PAGES.flatMap((page) => [...tokensOf(page, 'link'), ...tokensOf(page, 'image')])
  .filter(({ href }) => !/^[a-z]+:/.test(href))
  .map(({ page, place, href }) => {
    const [file, anchor] = href.split('#');
    const target = file ? path.posix.join(path.posix.dirname(page), decodeURI(file)) : page;
    return { page, place, target, anchor };
  });

test('relative links and their anchors resolve', async () => {
  const faults = await faultsOf(links, ({ target, anchor }) => {
    assert(existsSync(path.join(ROOT, target)), `${target} does not exist`);
    if (anchor !== undefined)
      assert(anchorsOf(target).includes(anchor), `${target} has no heading #${anchor}`);
  });
  expect(faults).toEqual([]);
});

test('the index links to every page of the manual', () => {
  const index = 'docs/README.md';
  const linked = [index, ...links.filter(({ page }) => page === index).map(({ target }) => target)];
  expect(PAGES.filter((page) => page.startsWith('docs/') && !linked.includes(page))).toEqual([]);
});

/** By GitHub's rule, which numbers a heading that is repeated. */
function anchorsOf(page: string): string[] {
  const slugs = tokensOf(page, 'heading').map(({ text }) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}
