import { expect, onTestFinished, test, vi } from 'vitest';
import { assemble } from '../../../host/assemble.ts';
import { pageLink, servePage } from '../../../host/dispatch/pages/serve.ts';
import { parseOptions } from '../../../host/ground/options/options.ts';
import { Host } from '../../../host/host.ts';
import { createHandler } from '../../../host/server/index.ts';
import { approve, failure, filesHolding, plugin } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';

const base = 'https://app.example.com/plugins';
const ROUTES = `{ routes: {
  'GET /seen/:id': (request, ctx) => Response.json([ctx.user.id, ctx.params, request.url, [...request.headers]]),
  'POST /reply': async (request) => new Response('', await request.json()),
} }`;

function site(name: string, css = 'a{}') {
  const manifest = { routes: ['GET /seen/:id', 'POST /reply'], assets: 'web' };
  return { ...plugin(name, ROUTES, manifest), 'web/a.css': css, 'web/key.pem': 'private' };
}

async function start() {
  const dir = tempDir();
  const policy = { registries: [], callers: { admin: { can: ['*'], from: ['*'] } } };
  const parts = await assemble(parseOptions({ dir, policy }));
  const host = new Host(parts);
  onTestFinished(() => host.close());
  const admin = host.as('admin');
  const folder = writeFolder(site('@acme/p'));
  await admin.install(folder, { approve });
  const root = await pageLink(parts, '@acme/p', { base, user: 'u1' });
  const send = (url: string, init?: RequestInit, user?: string) =>
    servePage(parts, new Request(url, init), { base, userOf: () => user });
  return { host, admin, dir, root, send };
}

test('a page answers only to a good ticket, which only a navigation gets', async () => {
  const { admin, root, send } = await start();
  await admin.install(writeFolder(site('other')), { approve });
  const plain = `${base}/pages/%40acme%2Fp/seen/a%20b?q`;
  const redirect = await send(plain, {}, 'u2');
  expect(redirect.headers.has('access-control-allow-origin')).toBe(false);
  const headers = { cookie: 'a=b', authorization: 'c', accept: 'd' };
  expect(await (await send(redirect.headers.get('location')!, { headers })).json()).toEqual([
    'u2',
    { id: 'a b' },
    'https://plugin.invalid/seen/a%20b?q',
    [['accept', 'd']],
  ]);

  const refused = [
    await send(plain),
    await send(plain, { method: 'POST' }, 'u2'),
    await send(plain, { headers: { 'sec-fetch-dest': 'script' } }, 'u2'),
    await send(`${root.replace('%40acme%2Fp', 'other')}seen/1`),
    await send(`${root.replace('.dTE.', '.dTI.')}seen/1`),
  ];
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 9 * 3_600_000);
  refused.push(await send(`${root}seen/1`).finally(() => clock.mockRestore()));
  for (const response of refused) {
    expect(response.status).toBe(401);
    expect(response.headers.get('content-security-policy')).toMatch(/^sandbox /);
  }
});

test('a ticket outlasts an update, but is no good for a later plugin of the same name', async () => {
  const { admin, root, send } = await start();
  await admin.update(writeFolder(site('@acme/p', 'b{}')), { approve });
  expect((await send(`${root}seen/1`)).status).toBe(200);
  await admin.uninstall('@acme/p');
  await admin.install(writeFolder(site('@acme/p')), { approve });
  expect((await send(`${root}seen/1`)).status).toBe(401);
});

test('headers, redirects and bodies are held to the rules', async () => {
  const { admin, root, send } = await start();
  const post = (body: string) => send(`${root}reply`, { method: 'POST', body });
  const reply = (status: number, headers: object) => post(JSON.stringify({ status, headers }));
  const names = ['set-cookie', 'refresh', 'link', 'content-security-policy', 'location'];
  const { headers } = await reply(200, Object.fromEntries(names.map((name) => [name, 'a=evil'])));
  expect([...headers].join()).not.toContain('evil');
  const multipart = await reply(200, { 'content-type': 'multipart/x-mixed-replace' });
  expect(multipart.headers.get('content-type')).toBe('application/octet-stream');
  expect((await reply(303, { location: '../../api' })).headers.get('location')).toBe(`${root}api`);
  expect((await reply(303, { location: '//example.com/' })).status).toBe(500);
  expect((await post('a'.repeat(2 ** 20 + 1))).status).toBe(413);
  expect((await send(`${root}reply`)).status).toBe(405);
  expect((await send(`${root}seen/%zz`)).status).toBe(400);
  expect((await send(`${root}assets/key.pem`)).status).toBe(404);
  await admin.disable('@acme/p');
  expect((await send(`${root}assets/a.css`)).status).toBe(503);
});

test('assets follow update, sync, rollback and uninstall', async () => {
  const { admin, dir, root, send } = await start();
  const css = async () => (await send(`${root}assets/a.css`)).text();
  const exported = await admin.export();
  await admin.update(writeFolder(site('@acme/p', 'second-sheet{}')), { approve });
  expect(await css()).toBe('second-sheet{}');
  await admin.sync(exported, { approve });
  expect(await css()).toBe('a{}');
  await admin.rollback('@acme/p', { approve });
  expect(await css()).toBe('second-sheet{}');
  await admin.uninstall('@acme/p');
  expect(filesHolding(dir, 'second-sheet')).toEqual([]);
  const huge = writeFolder(site('huge', 'a'.repeat(9 * 2 ** 20)));
  expect((await failure(admin.install(huge, { approve }))).code).toBe('PACKAGE_TOO_LARGE');
});

test("a sign-out ends that user's tickets and no other's, and a later one works", async () => {
  const { host, root, send } = await start();
  const open = async (user) =>
    (await send(`${base}/pages/%40acme%2Fp/seen/1`, {}, user)).headers.get('location')!;
  const statusOf = async (...urls) =>
    Promise.all(urls.map(async (url) => (await send(url)).status));
  const other = await open('u2');
  await host.forUser('u1').signOut();
  const later = await open('u1');
  expect(await statusOf(`${root}seen/1`, other, later)).toEqual([401, 200, 200]);
  await host.forUser('u1').signOut();
  expect(await statusOf(later)).toEqual([401]);
  expect((await host.variables.list()).entries).toEqual([]);
});

test('a link from the API ends with its token, and when its caller signs out', async () => {
  const { host, admin } = await start();
  const handle = createHandler(host);
  const post = (path, { token }) =>
    handle(
      new Request(`http://localhost/api/${path}`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}` },
      }),
    );
  const tokens = [await admin.createToken('admin'), await admin.createToken('admin')];
  const links = await Promise.all(
    tokens.map(async (one) => (await (await post('plugins/%40acme%2Fp/page', one)).json()).url),
  );
  const statuses = () =>
    Promise.all(links.map(async (url) => (await handle(new Request(`${url}seen/1`))).status));
  expect(await statuses()).toEqual([200, 200]);
  await admin.revokeToken(tokens[0].id);
  expect(await statuses()).toEqual([401, 200]);
  await post('sign-out', tokens[1]);
  expect(await statuses()).toEqual([401, 401]);
});
