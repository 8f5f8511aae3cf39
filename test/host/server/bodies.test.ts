import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { buffer, json, text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { toNodeListener } from 'plugpen/server';
import { expect, onTestFinished, test } from 'vitest';
import { plugin } from '../../support/host.ts';
import { startServer } from '../../support/server.ts';
import { startApi } from './client.ts';

const JSON_TYPE = { 'content-type': 'application/json' };
const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };
const BODY = '{"untilRestart":true}';
const DISABLE = '/api/plugins/p/disable';
const LOST = /body was read before.*Mount Plugpen ahead/;

const echo = plugin(
  'p',
  `{ routes: { 'POST /': async (request) => new Response(await request.text()) } }`,
  { routes: ['POST /'] },
);

/** Serves the handler behind `mount`. `page` gives the body as the plugin got it. */
async function start(mount) {
  const { handler, host, add, signIn } = await startApi();
  await add(echo);
  const { token, send } = await signIn('admin');
  const authorization = `Bearer ${token}`;
  const listener = mount(toNodeListener(handler), handler);
  const { url } = await startServer(listener);
  const post = (path, body?, headers = {}) =>
    fetch(url + path, {
      method: 'POST',
      body,
      headers: { authorization, ...headers },
      duplex: 'half',
    });
  const { pathname } = new URL((await send('POST /plugins/p/page')).body.url);
  const page = async (body?, headers?) => (await post(pathname, body, headers)).text();
  const state = async () => (await host.list())[0];
  return { post, page, state, listener, authorization };
}

const chunked = (body) => new Blob([body]).stream();
const after = (read) => (listener) => async (request, response) =>
  listener(request, response, await read(request));

const losers = {
  'a parser that keeps it': after(async (request) => void (await buffer(request))),
  'a reader of one byte': after(async (request) => {
    await once(request, 'readable');
    request.read(1);
  }),
  'a parser that leaves {}': after(async (request) => {
    await buffer(request);
    request.body = {};
  }),
  "Hono's middleware": (_, handler) => {
    const app = new Hono().use((c, next) => c.req.text().then(next));
    app.all('*', (c) => handler(c.req.raw));
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
};

test.each(Object.keys(losers))('refuses a body that was lost to %s', async (name) => {
  const { post, page, state } = await start(losers[name]);
  for (const make of [String, chunked]) {
    const response = await post(DISABLE, make(BODY), JSON_TYPE);
    expect([response.status, await response.text()]).toEqual([500, expect.stringMatching(LOST)]);
    expect(await page(make(BODY), JSON_TYPE)).toMatch(LOST);
  }
  expect(await state()).toMatchObject({ state: 'enabled' });
  expect(await page()).toBe('');
  expect((await post(DISABLE)).status).toBe(200);
});

test.each([
  ['parsed', json],
  ['as text', text],
  ['as bytes', buffer],
  ['as {} by a parser that did not read it', () => ({})],
])('acts on the true body when it is passed %s', async (_, read) => {
  const { post, page, state } = await start(after(read));
  for (const body of ['{}', '"é"', 'null', '[1]']) expect(await page(body, JSON_TYPE)).toBe(body);
  await post(DISABLE, chunked(BODY), JSON_TYPE);
  expect(await state()).toMatchObject({ state: 'disabled', untilRestart: true });
});

test("rebuilds what Express's parsers made, unless it may differ from what was sent", async () => {
  const { page } = await start((listener) =>
    express().use(express.json(), express.urlencoded({ extended: true }), listener),
  );
  expect(await page(gzipSync(BODY), { ...JSON_TYPE, 'content-encoding': 'gzip' })).toBe(BODY);
  expect(await page('a=1&a=2&b=x+y', FORM_TYPE)).toBe('a=1&a=2&b=x+y');
  expect(await page('a[b]=1', FORM_TYPE)).toMatch(LOST);
  expect(await page('a[]=1&a[]=2', FORM_TYPE)).toMatch(LOST);
});

test('refuses a parsed multipart form', async () => {
  const { page } = await start(after((request) => buffer(request).then(() => ({ a: '1' }))));
  const form = new FormData();
  form.set('a', '1');
  expect(await page(form)).toMatch(LOST);
});

test.each(['a parser that keeps it', "Hono's middleware"])(
  'refuses an HTTP/2 body that no header announces, lost to %s',
  async (name) => {
    const { listener, authorization, state } = await start(losers[name]);
    const server = createServer(listener).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => void client.close(() => server.close()));
    const request = client.request({ ':method': 'POST', ':path': DISABLE, authorization });
    expect(await text(request.end(BODY))).toMatch(LOST);
    expect(await state()).toMatchObject({ state: 'enabled' });
  },
);
