import { loadPlugin } from 'plugpen/testing';
import { expect, onTestFinished, test } from 'vitest';

test('notes the minutes at the pace of the reader', async () => {
  const plugin = await loadPlugin(new URL('..', import.meta.url), {
    settings: { wordsPerMinute: 100 },
  });
  onTestFinished(() => plugin.close());
  const article = { html: '<p class="a b">word</p>'.repeat(250) };
  expect(await plugin.call('values.article', { article, notes: [] })).toMatchObject({
    notes: ['3 min read'],
  });
});
