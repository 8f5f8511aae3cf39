import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { createHandler } from 'plugpen/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Host } from '../../../host/host.ts';
import { FORMAT } from '../../../host/store/sql/schema.ts';
import { plugpen } from '../../support/cli.ts';
import { actionPlugin, startAction, startHost } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { startApi } from '../server/client.ts';
import { eventually, usePostgres } from '../store/fixtures.ts';

const postgres = usePostgres();
const failing = ({ checks }) => checks.filter(({ ok }) => !ok).map(({ name }) => name);
const readyWhen = (host) => eventually(async () => (await host.health()).ready).toBe(true);
const UNSET = { settings: { type: 'object', properties: { key: {} }, required: ['key'] } };

function brokenRuntime() {
  const addon = path.join(tempDir(), 'broken.node');
  writeFileSync(addon, 'not an addon');
  return { node: process.execPath, addon };
}

test('a host is ready until it closes, and tries the runtime once for many probes', async () => {
  const { host } = await startHost();
  const start = vi.spyOn(Host.assemblyOf(host).supervisor, 'start');
  await Promise.all([host.health(), host.health()]);
  await readyWhen(host);
  expect((await host.health()).checks).toMatchObject(
    ['host', 'store', 'runtime', 'plugins'].map((name) => ({ name, ok: true })),
  );
  expect(start).toHaveBeenCalledTimes(1);
  expect(await host.stats()).toEqual([]);

  const [during, closing] = [host.health(), host.close()];
  expect(failing(await during)).toEqual(['host']);
  await closing;
  expect(await host.health()).toMatchObject({ ready: false, checks: [{ name: 'host' }] });
});

test('names plugins that are quarantined or inactive, and stays ready', async () => {
  const { host, admin, add, go } = await startAction('new Uint8Array(1e9)');
  await add(actionPlugin('unset', '', { plugpen: UNSET }));
  await add(actionPlugin('off', ''));
  await admin.disable('off');
  for (let breach = 0; breach < 5; breach++) await go().catch(() => {});
  await readyWhen(host);
  expect((await host.health()).checks.at(-1)).toEqual({
    name: 'plugins',
    ok: false,
    detail: '0 of 3 enabled. "p" is quarantined. "unset" is inactive.',
  });
});

test('a store that hangs gets one query, and the probes an answer', async () => {
  const { host, go } = await startAction('');
  await go();
  const { database } = Host.assemblyOf(host);
  const { promise, resolve } = Promise.withResolvers<number>();
  const read = vi.spyOn(database, 'readFormat').mockReturnValueOnce(promise);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const probes = Promise.all([host.health(), host.health()]);
  expect(read).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(2000);
  for (const health of await probes) {
    expect(health.ready).toBe(false);
    expect(health.checks[1]).toMatchObject({ ok: false, detail: 'No answer within 2000 ms.' });
  }
  vi.useRealTimers();
  resolve(FORMAT);
  await readyWhen(host);
});

test('a store that a newer release has migrated is not ready', async () => {
  const { host, go } = await startAction('');
  await go();
  const { database } = Host.assemblyOf(host);
  await database.transaction((sql) => database.changeFormat(sql, FORMAT + 1, []));
  expect(failing(await host.health())).toEqual(['store']);
});

test('the probe follows a database that goes and comes back, for anyone under any name', async () => {
  const { host } = await startHost({ store: postgres.store() });
  const handler = createHandler(host, { basePath: '/p' });
  const probe = async () => {
    const response = await handler(new Request('http://pod.example.com:3000/p/ready'));
    return [response.status, await response.text()];
  };
  await eventually(probe).toEqual([200, '{"ready":true}']);
  await postgres.stop();
  expect(await probe()).toEqual([503, '{"ready":false}']);
  expect(failing(await host.health())).toEqual(['store']);
  await postgres.start();
  await eventually(probe).toEqual([200, '{"ready":true}']);
  expect((await handler(new Request('http://pod.example.com/p/'))).status).toBe(403);
});

test("the API names only the caller's plugins", async () => {
  const { add, signIn } = await startApi();
  for (const name of ['@acme/a', 'other']) await add(actionPlugin(name, '', { plugpen: UNSET }));
  const { body } = await (await signIn('acme')).send('GET /health');
  expect(body.checks.at(-1).detail).toBe('0 of 1 enabled. "@acme/a" is inactive.');
});

test("a broken runtime is not ready, and the API keeps the server's files to itself", async () => {
  const runtime = brokenRuntime();
  const callers = { admin: { can: ['*'] }, blind: { can: ['run'] } };
  const { host, admin } = await startHost({ runtime, policy: { callers } });
  await eventually(async () => (await host.health()).checks[2].detail).toMatch(/could not start/);
  const ask = async (caller) => {
    const headers = { authorization: `Bearer ${(await admin.createToken(caller)).token}` };
    return createHandler(host)(new Request('http://localhost/api/health', { headers }));
  };
  const health = await (await ask('admin')).json();
  expect([health.ready, failing(health)]).toEqual([false, ['runtime']]);
  expect(JSON.stringify(health)).not.toContain('broken.node');
  expect((await ask('blind')).status).toBe(403);
});

test('the command exits with 1 unless the host is ready', async () => {
  const good = await plugpen(tempDir(), ['health']);
  expect(good).toMatchObject({ status: 0, stdout: expect.stringMatching(/ok +store[^]*Ready/) });
  for (const [config, check] of [
    [{ runtime: brokenRuntime() }, 'runtime'],
    [{ store: postgres.store().replace('hunter2', 'wrong') }, 'store'],
  ]) {
    const cwd = writeFolder({ 'plugpen.config.mjs': `export default ${JSON.stringify(config)}` });
    const { status, stdout } = await plugpen(cwd, ['health', '--json']);
    expect([status, failing(JSON.parse(stdout))]).toEqual([1, [check]]);
  }
});
