import { writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { actionPlugin, failure, filesHolding } from '../../support/host.ts';
import { writeFolder } from '../../support/packages.ts';
import { startApi } from './client.ts';

test('every described route, and any other, needs a live token', async () => {
  const { host, dir, handler, signIn } = await startApi();
  const brief = await signIn('admin', { expiresInMs: 1 });
  const { send, id, token } = await signIn('admin');
  const { paths } = (await send('GET /openapi.json')).body;
  expect(paths['/api/plugins/{name}'].delete.parameters).toContainEqual({
    name: 'keepData',
    in: 'query',
    schema: { type: 'boolean' },
  });
  for (const [path, methods] of Object.entries({ ...paths, '/api/other': { get: {} } })) {
    for (const method of Object.keys(methods)) {
      const response = await handler(
        new Request(`http://localhost${path}`, { method: method.toUpperCase() }),
      );
      expect(response.status, path).toBe(401);
    }
  }
  expect((await send('GET /other')).status).toBe(404);
  expect((await send('PUT /plugins')).status).toBe(405);
  expect((await send('GET /audit?limit=1')).body).toMatchObject([{ detail: `created ${id}` }]);
  expect(filesHolding(dir, token)).toEqual([]);
  await host.as('admin').revokeToken(id);
  await setTimeout(2);
  expect((await send('GET /me')).status).toBe(401);
  expect((await brief.send('GET /me')).status).toBe(401);
});

test('a caller cannot make, see or revoke a token with more rights than its own', async () => {
  const { host, signIn } = await startApi();
  const { id } = await signIn('admin');
  const acme = host.as('acme');
  for (const name of ['admin', 'viewer'])
    expect((await failure(acme.createToken(name))).code).toBe('CALLER_DENIED');
  expect((await failure(acme.revokeToken(id))).code).toBe('NOT_FOUND');
  await acme.createToken('acme');
  expect(await acme.tokens()).toMatchObject([{ caller: 'acme' }]);
});

test('approval installs what was planned, once, and only for the same caller', async () => {
  const { host, signIn } = await startApi();
  const [{ send }, other] = [await signIn('local'), await signIn('admin')];
  const spec = writeFolder(actionPlugin('@acme/p', 'return "planned"'));
  const { status, body } = await send('POST /plans', { operation: 'install', spec });
  expect([status, await host.list()]).toEqual([201, []]);
  for (const [name, text] of Object.entries(actionPlugin('@acme/p', 'return "swapped"')))
    writeFileSync(`${spec}/${name}`, text);
  const approve = `POST /plans/${body.id}/approve`;
  expect((await other.send(approve)).status).toBe(404);
  expect((await send(approve)).body).toEqual(body.plan);
  expect((await send(approve)).status).toBe(404);
  expect((await send('POST /plugins/@acme%2Fp/actions/go')).body).toEqual({ result: 'planned' });
  expect((await send('GET /audit')).body.at(-1)).toMatchObject({
    caller: 'local',
    operation: 'run',
  });

  await send('POST /plans', { operation: 'update', spec });
  await host.close();
  expect((await send('GET /me')).status).toBe(503);
});

test('a path needs pathsOverHttp, in an install, an update and a sync', async () => {
  const { host, add, signIn } = await startApi();
  const [admin, local] = [await signIn('admin'), await signIn('local')];
  const refused = async (body) => expect((await admin.send('POST /plans', body)).status).toBe(403);
  await add(actionPlugin('p', ''));
  const set = (await admin.send('GET /export')).body;
  await refused({ operation: 'install', spec: writeFolder(actionPlugin('q', '')) });
  await refused({ operation: 'update', spec: 'p' });
  expect((await admin.send('DELETE /plugins/p')).status).toBe(200);
  await refused({ operation: 'sync', set });
  const { id } = (await local.send('POST /plans', { operation: 'sync', set })).body;
  await local.send(`POST /plans/${id}/approve`);
  expect(await host.list()).toMatchObject([{ name: 'p' }]);
});

test('a caller sees and hears only its own plugins, until its token is revoked', async () => {
  const { host, add, signIn } = await startApi();
  for (const name of ['@acme/p', 'hidden'])
    await add(actionPlugin(name, `console.log("from ${name}")`));
  const { send, raw, id } = await signIn('acme');
  for (const list of ['plugins', 'stats', 'actions'])
    expect((await send(`GET /${list}`)).body).toHaveLength(1);
  expect((await send('GET /plugins/hidden')).status).toBe(403);
  expect((await (await signIn('viewer')).send('POST /plugins/hidden/actions/go')).status).toBe(403);
  const streams = [
    await raw('GET /stream'),
    await (await signIn('admin', { expiresInMs: 2500 })).raw('GET /stream'),
  ];
  await host.emit('App.Private', 1, { immediate: true });
  for (const name of ['hidden', '@acme/p']) await host.run(name, 'go');
  await host.as('admin').revokeToken(id);
  const [own, all] = await Promise.all(streams.map((stream) => stream.text()));
  expect(own).toContain('from @acme/p');
  expect(own).not.toMatch(/hidden|App.Private/);
  expect(all).toContain('App.Private');
});

test('cross-site requests, strange hosts and bad bodies are refused', async () => {
  const { send } = await (await startApi({ allowedHosts: ['App.example.com'] })).signIn('admin');
  const cases = [
    [{ origin: 'http://localhost' }, 200],
    [{ host: 'app.example.com:8080' }, 200],
    [{ origin: 'http://localhost:81' }, 403],
    [{ origin: 'null' }, 403],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ host: 'localhost.example.com' }, 403],
  ];
  for (const [headers, status] of cases)
    expect((await send('GET /me', undefined, headers)).status).toBe(status);
  expect((await send('POST /plans', {}, { 'content-type': 'text/plain' })).status).toBe(415);
  expect((await send('POST /plans', { operation: 'burn' })).status).toBe(400);
  expect((await send('POST /plans', new Blob(['{']).stream())).status).toBe(400);
  const endless = new ReadableStream({ pull: (body) => body.enqueue(new Uint8Array(65_536)) });
  expect((await send('POST /plans', endless)).status).toBe(413);
});

test("an error does not show the server's folders", async () => {
  const { dir, signIn } = await startApi();
  const { body } = await (
    await signIn('local')
  ).send('POST /plans', { operation: 'install', spec: `${dir}/absent` });
  expect(body.error.message).toContain('…/absent');
});

test('a plan to keep a plugin that came as a requirement waits for its approval', async () => {
  const { host, admin, signIn } = await startApi();
  const spec = writeFolder(actionPlugin('p', ''));
  await admin.install(spec, { approve: () => true });
  const set = await admin.export();
  set.plugins[0]!.automatic = true;
  await admin.sync(set);
  const { send } = await signIn('local');
  const { id } = (await send('POST /plans', { operation: 'install', spec })).body;
  expect((await host.info('p')).automatic).toBe(true);
  await send(`POST /plans/${id}/approve`);
  expect((await host.info('p')).automatic).toBe(false);
});
