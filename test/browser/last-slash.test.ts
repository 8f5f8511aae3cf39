import { expect, test } from 'vitest';
import { createHandler, toNodeListener } from '../../host/server/index.ts';
import { openBrowser } from '../support/browser.ts';
import { plugin, startHost } from '../support/host.ts';
import { startServer } from '../support/server.ts';

const paged = plugin(
  'paged',
  `{ routes: {
    'GET /': () => new Response('<a href="next">Next</a>', { headers: { 'content-type': 'text/html' } }),
    'GET /next': () => new Response('Arrived'),
  } }`,
  { routes: ['GET /', 'GET /next'] },
);

test('the console and pages work where the last slash is dropped and the URL says localhost', async () => {
  const { host, admin, add } = await startHost();
  await add(paged);
  const { token } = await admin.createToken('admin');
  const handler = createHandler(host, { basePath: '/admin/plugins' });
  const server = await startServer(
    toNodeListener(async (request) => {
      const url = Object.assign(new URL(request.url), { hostname: 'localhost' });
      if (!url.pathname.endsWith('/')) return handler(new Request(url, request));
      return new Response(null, { status: 308, headers: { location: url.pathname.slice(0, -1) } });
    }),
  );
  const base = `${server.url}/admin/plugins`;
  const page = await openBrowser();
  const failures: string[] = [];
  page.on('response', (response) => response.status() >= 400 && failures.push(response.url()));
  page.on('console', (line) => line.type() === 'error' && failures.push(line.text()));

  await page.goto(`${base}/#token=${token}`);
  await page.getByText('live', { exact: true }).waitFor();
  await page.getByRole('link', { name: 'paged', exact: true }).click();
  expect(page.url()).toBe(`${base}#/plugins/paged`);
  await page
    .getByRole('button', { name: /^Disable/ })
    .first()
    .click();
  await expect.poll(async () => (await host.list())[0]?.state).toBe('disabled');
  expect(failures).toEqual([]);

  await admin.enable('paged');
  const init = { method: 'POST', headers: { authorization: `Bearer ${token}` } };
  const { url } = await (await fetch(`${base}/api/plugins/paged/page`, init)).json();
  expect(url).toContain(`${base}/pages/paged/~`);
  await page.goto(url);
  await page.getByRole('link', { name: 'Next' }).click();
  await page.waitForURL(`${url}next`);
  expect(await page.locator('body').innerText()).toBe('Arrived');
});
