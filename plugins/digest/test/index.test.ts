import { loadPlugin } from 'plugpen/testing';
import { expect, onTestFinished, test } from 'vitest';

test('sums up each article once, on the next morning', async () => {
  const plugin = await loadPlugin(new URL('..', import.meta.url));
  onTestFinished(() => plugin.close());
  const day = 86_400_000;
  await plugin.call('article.added', { feed: 'Garden' });
  await plugin.call('article.added', { feed: 'Garden' });
  await plugin.advance(day);
  expect(await plugin.call('values.page', { notes: [] })).toEqual({
    notes: ['Daily digest: 2 new in Garden.'],
  });
  await plugin.advance(day);
  expect(await plugin.storage.get('digest')).toBe('Daily digest: nothing new.');
});
