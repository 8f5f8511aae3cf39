import { expect, test } from 'vitest';
import { hook } from '../../../../host/index.ts';
import { hookPlugin, startHost } from '../../../support/host.ts';

test('sanitises each fragment on its own, and joins them in order', async () => {
  const { host, add, errors } = await startHost({
    hooks: { h: hook.display({ basePath: '/x/' }) },
  });
  await add(hookPlugin('@acme/echo', '(html) => html'));
  await add(hookPlugin('silent', '() => {}'));
  await add(hookPlugin('last', '() => "<hr>"'));
  const rel = 'rel="nofollow noopener noreferrer"';
  for (const [given, expected] of [
    ['<b id=a class=b style=c onclick=d>open', '<b>open</b>'],
    ['</div><script>1</script><style>a{}</style><form><input name=a></form><!--', ''],
    ['<img src="https://example.com/a.png"><img src="/logout">', ''],
    ['<a href=" java\tscript:1">a</a>', `<a ${rel}>a</a>`],
    [`<a href="//${'字'.repeat(300)}">a</a>`, `<a ${rel}>a</a>`],
    ['<a href="../../api?a">a</a>', `<a href="/x/pages/%40acme%2Fecho/api?a" ${rel}>a</a>`],
    ['<ul><li><div><li>a</li></div></li></ul>', '<ul><li><div>a</div></li></ul>'],
    ['<td>a</td>', 'a'],
  ]) {
    expect(await host.call('h', given)).toBe(`${expected}<hr />`);
  }
  for (const wrong of [7, 'a'.repeat(70_000), '<b>'.repeat(5000)]) {
    expect(await host.call('h', wrong)).toBe('<hr />');
    expect(errors.pop()).toMatchObject({ code: 'RESULT_INVALID', plugin: '@acme/echo' });
  }
});
