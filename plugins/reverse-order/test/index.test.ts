import { loadPlugin } from 'plugpen/testing';
import { expect, onTestFinished, test } from 'vitest';

test('puts the last article first', async () => {
  const plugin = await loadPlugin(new URL('..', import.meta.url));
  onTestFinished(() => plugin.close());
  expect(await plugin.call('output.sort', [{ id: 'new' }, { id: 'old' }])).toEqual([
    { id: 'old' },
    { id: 'new' },
  ]);
});
