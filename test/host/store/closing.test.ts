import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { actionPlugin } from '../../support/host.ts';
import { tempDir, writeFolder } from '../../support/packages.ts';
import { usePostgres } from './fixtures.ts';

const postgres = usePostgres();
const built = (file: string) => new URL(`../../../dist/${file}`, import.meta.url).href;

/** Uses a host, closes it with a job, a stream and a plan pending, and prints what is left. */
const program = (place: object, folder: string) => `
  import { createHook } from 'node:async_hooks';
  import { readdirSync, readlinkSync } from 'node:fs';
  import { createHost } from '${built('index.mjs')}';
  import { createHandler } from '${built('server.mjs')}';

  const descriptors = () => readdirSync('/proc/self/fd').flatMap((fd) => {
    try { return readlinkSync('/proc/self/fd/' + fd); } catch { return []; }
  });
  const policy = { registries: [], callers: { admin: { can: ['*'], from: ['*'] } } };
  const open = () => createHost({ ...${JSON.stringify(place)}, policy });
  const folder = ${JSON.stringify(folder)};

  // The process keeps what the first use of the bundler and of child processes opens.
  const first = await open();
  await first.as('admin').install(folder, { approve: () => true });
  await first.as('admin').uninstall('p');
  await first.close();
  const before = descriptors().filter((name) => !name.includes('plugpen.'));

  const timers = new Map();
  createHook({
    init: (id, type) => void (type === 'Timeout' && timers.set(id, new Error().stack)),
    destroy: (id) => void timers.delete(id),
  }).enable();
  const host = await open();
  const set = await host.as('admin').export();
  await host.as('admin').install(folder, { approve: () => true });
  const { token } = await host.as('admin').createToken('admin');
  const handle = createHandler(host);
  const headers = { authorization: 'Bearer ' + token, 'content-type': 'application/json' };
  const ask = (path, init) => handle(new Request('http://localhost/api/' + path, { headers, ...init }));
  const stream = await ask('stream');
  const body = JSON.stringify({ operation: 'sync', set });
  const plan = await ask('plans', { method: 'POST', body });
  await host.run('p', 'go');
  await host.close();

  const opened = descriptors().filter((name) => !before.includes(name));
  // The end of a timer is reported in a later turn of the loop.
  for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
  console.log(JSON.stringify({ served: [stream.ok, plan.ok], opened, timers: [...timers.values()] }));
  await stream.text();`;

test.runIf(process.platform === 'linux').each([
  ['SQLite', () => ({ dir: tempDir() })],
  ['PostgreSQL', () => ({ store: postgres.store() })],
])('a closed host on %s holds no descriptor and no timer', async (_, place) => {
  const folder = writeFolder(
    actionPlugin('p', `await ctx.storage.set('n', 1); await ctx.schedule.after(240, 'note')`, {
      plugpen: { jobs: { note: {} } },
      more: 'jobs: { note() {} }',
    }),
  );
  const args = ['--input-type=module', '--eval', program(place(), folder)];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  expect(JSON.parse(stdout)).toEqual({ served: [true, true], opened: [], timers: [] });
});
