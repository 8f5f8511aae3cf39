import { loadPlugin } from 'plugpen/testing';
import { expect, onTestFinished, test } from 'vitest';

test('hides articles by whole words of their text', async () => {
  const plugin = await loadPlugin(new URL('..', import.meta.url), {
    settings: { include: ['art'], exclude: ['for sale'] },
  });
  onTestFinished(() => plugin.close());
  const hides = async (title: string, html = '') =>
    (await plugin.call('output.filter', { title, html })) === false;
  expect(await hides('Modern ART!')).toBe(false);
  expect(await hides('News', '<p>Of art</p>')).toBe(false);
  expect(await hides('A party', '<a href="/art">Come</a>')).toBe(true);
  expect(await hides('Art for sale')).toBe(true);
});

test('finds a phrase across an escaped sign', async () => {
  const settings = { exclude: ['salt & pepper'] };
  const plugin = await loadPlugin(new URL('..', import.meta.url), { settings });
  onTestFinished(() => plugin.close());
  expect(await plugin.call('output.filter', { title: '', html: 'Salt &amp; pepper' })).toBe(false);
});
