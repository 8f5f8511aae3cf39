import { hook } from 'plugpen';
import { loadPlugin } from 'plugpen/testing';
import { expect, onTestFinished, test } from 'vitest';

test("adds, shows and deletes a user's own notes", async () => {
  const plugin = await loadPlugin(new URL('..', import.meta.url), {
    hooks: { sidebar: hook.display() },
  });
  onTestFinished(() => plugin.close());
  const [one, other] = [plugin.forUser('one'), plugin.forUser('other')];
  const post = (text: string) =>
    one.request('/notes', { method: 'POST', body: new URLSearchParams({ text }) });

  expect((await post(' ')).status).toBe(422);
  expect((await post('Buy <b>')).headers.get('location')).toBe('/');
  expect(await one.call('sidebar')).toContain('<li>Buy &lt;b&gt;</li></ul><a href="/pages/notes/"');
  expect(await (await other.request('/')).text()).not.toContain('Buy');

  const id = /data-id="(.+?)"/.exec(await (await one.request('/')).text())?.[1];
  await one.request(`/notes/${id}`, { method: 'DELETE' });
  expect(await one.storage.get('notes')).toEqual([]);
});
