import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { hook } from '../../host/index.ts';
import { createHandler, toNodeListener } from '../../host/server/index.ts';
import { openBrowser } from '../support/browser.ts';
import { approve, hookPlugin, plugin, startHost } from '../support/host.ts';

async function listen(listener: RequestListener) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(request.url!);
    listener(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}

/** An application with no CSP of its own, whose page signs the user in and shows two places. */
async function startApplication() {
  const display = hook.display({ basePath: '/plugins' });
  const started = await startHost({ hooks: { sidebar: display, h: display } });
  const userOf = (request: Request) => /user=(\w+)/.exec(request.headers.get('cookie') ?? '')?.[1];
  const plugins = toNodeListener(createHandler(started.host, { basePath: '/plugins', userOf }));
  const user = started.host.forUser('u1');
  const app = await listen(async (request, response) => {
    if (request.url!.startsWith('/plugins')) return void plugins(request, response);
    const places = `${await user.call('sidebar')}${await user.call('h')}`;
    response.writeHead(200, { 'content-type': 'text/html', 'set-cookie': 'user=u1; Path=/' });
    response.end(`<!doctype html><div id="place">${places}<i id="end"></i></div>`);
  });
  const other = await listen((_, response) => response.end());
  return { ...started, app, other, page: await openBrowser() };
}

test('markup from a display hook neither runs, loads nor leaves its place', async () => {
  const { add, app, other, page } = await startApplication();
  const html = `<script>ran=1</script><img src="${other.url}" onerror="ran=1"><svg onload="ran=1"></svg>
    <a href="javascript:ran=1" onclick="ran=1">link</a><iframe srcdoc="<script>top.ran=1</script>"></iframe>
    <noscript><p title="</noscript><img src=x onerror=ran=1>"></noscript>
    <ul><li><div><li>item</li></div></li></ul></div><table><td><plaintext>`;
  await add(hookPlugin('hostile', `() => ${JSON.stringify(html)}`));
  await page.goto(app.url);
  await page.getByText('link').click();
  expect(await page.evaluate('globalThis.ran')).toBeUndefined();
  expect(await page.locator('#place > #end').count()).toBe(1);
  expect(other.requests).toEqual([]);
});

test('a page reaches its own routes and nothing else', async () => {
  const { add, app, other, page } = await startApplication();
  const routes = `{ routes: {
    'GET /': () => new Response('<body><script type="module" src="assets/try.js"></script>',
      { headers: { 'content-type': 'text/html', 'set-cookie': 'planted=1' } }),
    'PUT /me': (request, ctx) => Response.json([ctx.user.id, request.headers.get('cookie')]),
  } }`;
  const script = `
    const attempts = {
      cookie: () => document.cookie,
      plant: () => (document.cookie = 'planted=1'),
      token: () => sessionStorage.getItem('token'),
      api: () => fetch('/plugins/api/plugins', { mode: 'no-cors' }),
      other: () => fetch('${other.url}', { mode: 'no-cors' }),
      image: () => Object.assign(new Image(), { src: '${other.url}' }).decode(),
      script: () => import('${other.url}/a.js'),
      own: async () => (await fetch('me', { method: 'PUT', headers: { 'content-type': 'application/json' } })).json(),
    };
    const got = {};
    for (const [name, attempt] of Object.entries(attempts)) try { got[name] = await attempt(); } catch {}
    document.body.append(Object.assign(document.createElement('pre'), { textContent: JSON.stringify(got) }));`;
  await add({
    ...plugin('@acme/hostile', routes, { routes: ['GET /', 'PUT /me'], assets: 'assets' }),
    'assets/try.js': script,
  });
  await page.goto(app.url);
  await page.evaluate("sessionStorage.setItem('token', 'secret')");
  await page.goto(`${app.url}/plugins/pages/%40acme%2Fhostile/`);
  expect(JSON.parse(await page.locator('pre').innerText())).toEqual({ own: ['u1', null] });
  expect((await page.context().cookies()).map(({ name }) => name)).toEqual(['user']);
  expect(app.requests.filter((url) => url.includes('/api/'))).toEqual([]);
  expect(other.requests).toEqual([]);
});

test('the notes plugin adds with a form and deletes with fetch', async () => {
  const { admin, app, page } = await startApplication();
  await admin.install('./plugins/notes', { approve });
  await page.goto(app.url);
  await page.getByRole('link', { name: 'All notes (0)' }).click();
  for (const text of ['Water the beans', 'Buy <b>string</b>']) {
    await page.getByLabel('New note').fill(text);
    await page.getByRole('button', { name: 'Add note' }).click();
    await page.getByRole('listitem').getByText(text).waitFor();
  }
  await page.waitForLoadState();
  await page.getByRole('button', { name: 'Delete' }).last().click();
  await page.getByText('Water the beans').waitFor({ state: 'detached' });
  await page.goto(app.url);
  expect(await page.getByRole('listitem').allInnerTexts()).toEqual(['Buy <b>string</b>']);
});
