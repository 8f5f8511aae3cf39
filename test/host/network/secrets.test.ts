import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { actionPlugin, approve, failure, startAction } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';
import { startServer } from '../../support/server.ts';

const VALUE = `s3/+ &"<$&x`;
const OPTIONS = { secretKey: 'k'.repeat(32), policy: { privateNetworks: ['127.0.0.1'] } };

/** `body` sees `url`, `other` and `key`. Both servers record a request, and answer with it. */
async function withSecret(use, body, value: string | null = VALUE) {
  const seen: any[] = [];
  const echo = async (request, response) => {
    const { url, headers } = request;
    seen.push({ url, auth: headers.authorization, body: await text(request) });
    response.end(Object.values(seen.at(-1)).join('\n'));
  };
  const [server, other] = [await startServer(echo), await startServer(echo)];
  const plugpen = {
    permissions: { storage: true, network: [server.host, other.host] },
    secrets: { key: use.readable ? use : { host: server.host, ...use } },
  };
  const source = `const [url, other] = input, { key } = ctx.secrets; ${body}`;
  const started = await startAction(source, OPTIONS, { plugpen });
  await started.admin.setSecret('p', 'key', value);
  return { ...started, seen, plugpen, go: () => started.go([server.url, other.url]) };
}

const EVERYWHERE = `const init = { method: 'POST', headers: { authorization: 'Bearer ' + key }, body: key };
  for (const to of [url, other]) await fetch(to + '/' + key + '?k=' + key, init);
  return key;`;

test.each(['header', 'query', 'path', 'body'])(
  'a placeholder is swapped in the %s alone, and for its host alone',
  async (place) => {
    const { go, seen } = await withSecret({ in: [place] }, EVERYWHERE);
    const key = await go();
    const found = seen.map(({ url, auth, body }) => {
      const { pathname, searchParams } = new URL(url, 'http://localhost');
      return {
        header: auth.slice(7),
        query: searchParams.get('k'),
        path: decodeURIComponent(pathname.slice(1)),
        body,
      };
    });
    const untouched = { header: key, query: key, path: key, body: key };
    expect(found).toEqual([{ ...untouched, [place]: VALUE }, untouched]);
  },
);

test('a body gets the value as its type needs, also when it is streamed in pieces', async () => {
  const { go, seen } = await withSecret(
    { in: ['body'] },
    `
    const post = (type, body) => fetch(url, { method: 'POST', headers: { 'content-type': type }, body, duplex: 'half' });
    await post('application/json; charset=utf-8', JSON.stringify({ key, é: 1 }));
    await post('application/x-www-form-urlencoded', 'key=' + key);
    await post('text/xml', '<a>' + key + '</a>');
    await post('text/plain', ReadableStream.from([key.slice(0, 9), key.slice(9)].map((part) => Buffer.from(part))));
    await post('text/plain', 'x'.repeat(3e6) + key);`,
  );
  await go();
  const [json, form, xml, streamed, large] = seen.map(({ body }) => body);
  expect([JSON.parse(json), new URLSearchParams(form).get('key')]).toEqual([
    { key: VALUE, é: 1 },
    VALUE,
  ]);
  expect([xml, streamed, large.slice(3e6)]).toEqual([
    '<a>s3/+ &#38;&#34;&#60;$&#38;x</a>',
    VALUE,
    VALUE,
  ]);
});

test('it is found in Basic credentials, and no echo gives it away', async () => {
  const { go, seen } = await withSecret(
    { in: ['header', 'query', 'body'] },
    `
    const echoes = [];
    for (const user of ['', 'a', 'ab']) {
      const headers = { authorization: 'Basic ' + btoa(user + ':' + key), 'content-type': 'application/json' };
      echoes.push(await (await fetch(url + '?' + key, { method: 'POST', headers, body: key })).text());
    }
    return echoes;`,
  );
  for (const echo of await go()) expect(echo).toMatch(/^\/\?\*+\nBasic .{0,4}\*{13,}.{0,4}\n\*+$/);
  expect(seen[1].auth).toBe(`Basic ${btoa(`a:${VALUE}`)}`);
});

test('the placeholder of a secret that is not set is refused, and lasts through a restart', async () => {
  const { go, seen, admin } = await withSecret(
    { in: ['query'] },
    `
    await fetch(url + '?' + (await ctx.storage.update('kept', (kept = key) => kept)));`,
    null,
  );
  expect(await failure(go())).toMatchObject({
    code: 'SECRET_UNAVAILABLE',
    message: expect.stringContaining('"key" is not set'),
  });
  await admin.setSecret('p', 'key', 'later');
  await admin.enable('p');
  await go();
  expect(seen.map(({ url }) => url)).toEqual(['/?later']);
});

test('a secret cannot be used to swell a request', async () => {
  const { go, seen } = await withSecret(
    { in: ['body'] },
    `await fetch(url, { method: 'POST', body: key.repeat(101) })`,
  );
  expect([(await failure(go())).code, seen]).toEqual(['QUOTA_EXCEEDED', []]);
});

test("a header secret that replaces the plugin's own header says so once", async () => {
  const { go, host, seen } = await withSecret(
    { header: 'Authorization' },
    `
    await fetch(url);
    for (const authorization of [key, 'mine', 'mine']) await fetch(url, { headers: { authorization } });`,
    'v',
  );
  const warnings: [number, string][] = [];
  host.on('warning', ({ message }) => warnings.push([seen.length, message]));
  await go();
  expect(seen.map(({ auth }) => auth)).toEqual(['v', 'v', 'v', 'v']);
  expect(warnings).toEqual([[2, expect.stringContaining('replaced the Authorization header')]]);
});

test('a readable secret is given as it is, from when it is set until it is removed', async () => {
  const { go, admin, host } = await withSecret({ readable: true }, 'return key;', null);
  expect(await go()).toBeUndefined();
  await admin.setSecret('p', 'key', 'two\nlinés\n');
  expect(await go()).toBe('two\nlinés\n');
  expect((await host.info('p')).grants.at(-1).description).toMatch(/^READ the secret/);
  await admin.setSecret('p', 'key', null);
  expect(await go()).toBeUndefined();
});

test('an update cannot make a secret readable that was set for a header', async () => {
  const { go, admin, plugpen } = await withSecret({ in: ['header'] }, '');
  const greedy = writeFolder(
    actionPlugin('p', 'return ctx.secrets;', {
      plugpen: { ...plugpen, secrets: { key: { readable: true } } },
    }),
  );
  expect((await failure(admin.update(greedy))).message).toContain('secret:key#readable');
  await admin.update(greedy, { approve });
  expect(await go()).toEqual({});
});
