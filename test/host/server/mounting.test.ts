import { once } from 'node:events';
import { serve } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { toNodeListener } from 'plugpen/server';
import { expect, onTestFinished, test } from 'vitest';
import { plugpen, startPlugpen } from '../../support/cli.ts';
import { actionPlugin } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';
import { startApi } from './client.ts';

const inExpress = (app, handler) =>
  app.use('/plugins', toNodeListener(handler)).listen(0, '127.0.0.1');
const mountings = {
  Express: (handler) => inExpress(express(), handler),
  'Express after a body parser': (handler) =>
    inExpress(express().use(express.json({ limit: '9mb' })), handler),
  Hono(handler) {
    const app = new Hono().all('/plugins/*', (c) => handler(c.req.raw));
    return serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' });
  },
};

test.each(Object.keys(mountings))('the handler works in %s', async (name) => {
  const { handler, add, signIn } = await startApi({ basePath: '/plugins' });
  await add(actionPlugin('p', 'return input'));
  const { token } = await signIn('admin');
  const server = mountings[name](handler);
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const base = `http://127.0.0.1:${server.address().port}/plugins`;
  const run = (input) =>
    fetch(`${base}/api/plugins/p/actions/go`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: new Blob([JSON.stringify({ input })]).stream(),
      duplex: 'half',
    });
  expect(await (await run('é')).json()).toEqual({ result: 'é' });
  expect((await fetch(base, { redirect: 'manual' })).status).toBe(200);
  expect((await run('x'.repeat(2_000_000))).status).toBe(413);
});

test('serve prints a sign-in link, takes stored tokens, and stops with a stream open', async () => {
  const cwd = writeFolder({});
  const { child, outcome } = startPlugpen(cwd, ['serve', '--port', '0']);
  onTestFinished(() => void child.kill());
  const [, url, token] = /(http:\S+)\/#token=(\S+)/.exec(await once(child.stdout, 'data'));
  const get = (path, bearer) =>
    fetch(`${url}/api/${path}`, { headers: { authorization: `Bearer ${bearer}` } });
  const made = JSON.parse(
    (await plugpen(cwd, ['token', 'create', '--expires', '1h', '--json'])).stdout,
  );
  expect(await (await get('me', made.token)).json()).toMatchObject({ caller: 'cli' });
  expect((await plugpen(cwd, ['token', 'list'])).stdout).toContain(made.id);
  await plugpen(cwd, ['token', 'revoke', made.id]);
  expect((await get('me', made.token)).status).toBe(401);
  expect((await get('stream', token)).status).toBe(200);
  child.kill('SIGTERM');
  expect(await outcome).toMatchObject({ status: 0, stderr: '' });
});
