import { loadPlugin } from 'plugpen/testing';
import { expect, onTestFinished, test } from 'vitest';

test('finds the latest version of an article', async () => {
  const plugin = await loadPlugin(new URL('..', import.meta.url));
  onTestFinished(() => plugin.close());
  await plugin.call('article.added', { id: 'a', title: 'Beans', html: 'Long' });
  await plugin.call('article.added', { id: 'b', title: 'Slugs', html: 'Long' });
  await plugin.call('article.updated', { id: 'a', title: 'Broad beans', html: 'Longer' });
  expect(await plugin.run('search', 'BEANS')).toEqual([{ id: 'a', title: 'Broad beans' }]);
});
