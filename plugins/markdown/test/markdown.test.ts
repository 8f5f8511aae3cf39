import { loadPlugin } from 'plugpen/testing';
import { afterAll, expect, test } from 'vitest';

const plugin = await loadPlugin(new URL('..', import.meta.url));
const render = (markdown: unknown) => plugin.run('render', markdown);
const stats = () => plugin.run('stats') as Promise<{ rendered: number }>;

afterAll(() => plugin.close());

test('renders on the hook and as an action', async () => {
  expect(await plugin.call('markdown.render', '\ufeff# Hi\r\n')).toBe('<h1>Hi</h1>\n');
  expect(await render('|a|\n|-|\n|~~b~~|')).toContain('<td><del>b</del></td>');
});

test('counts every document when calls overlap', async () => {
  const before = await stats();
  await Promise.all(Array.from({ length: 50 }, () => render('a')));
  expect(await stats()).toEqual({ rendered: before.rendered + 50 });
});

test('refuses what is not a string', async () => {
  await expect(render({})).rejects.toThrow('Expected Markdown as a string.');
});

test.each([
  '<script>alert(1)</script>',
  'a <img src=x onerror=alert(1)>',
  'a <code><img/src=x onerror=alert(1)//',
  '<!-- --><svg onload=alert(1)>',
  '[<b onclick=alert(1)>](javascript:a)',
])('shows the raw HTML %s as text', async (markdown) => {
  expect(await render(markdown)).toMatch(/^<p>[^<]*&lt;[^<]*<\/p>\n$/);
});

test.each([
  '[a](javascript:alert(1))',
  '[a](JaVaScRiPt:alert(1))',
  '[a](< javascript:alert(1)>)',
  '[a](<java\tscript:alert(1)>)',
  '[a](java&#115;cript:alert(1))',
  '[a](javascript&colon;alert(1))',
  '[a](javascript\\:alert(1))',
  '[a][r]\n\n[r]: vbscript:x',
  '![a](data:text/html,x)',
  '<javascript:alert(1)>',
])('leaves only the label of %j', async (markdown) => {
  expect(await render(markdown)).toMatch(/^<p>[^<]+<\/p>\n$/);
});

test.each([
  '![" onerror="alert(1)](a.png)',
  '[a](b "\\" onclick=\\"alert(1)")',
  '[a](<b" onclick="alert(1)>)',
  '```"onclick="alert(1)\na\n```',
])('keeps %j inside its attribute', async (markdown) => {
  expect(await render(markdown)).not.toMatch(/on\w+="/);
});

test.each(['https://example.com/a:b', 'mailto:a@example.com', '../a.md', '/a?b=c:d', '#top'])(
  'keeps the link to %s',
  async (address) => {
    expect(await render(`[a](${address})`)).toBe(`<p><a href="${address}">a</a></p>\n`);
  },
);
