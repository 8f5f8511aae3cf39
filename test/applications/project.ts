import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { plugin } from '../support/host.ts';
import { writeFolder } from '../support/packages.ts';

const QUIETLY = ['--prefer-offline', '--no-audit', '--no-fund', '--ignore-scripts'];

/** Its hook `title` gives the text in capitals, with the number of the call. */
const COUNTER = plugin(
  'counter',
  `{ hooks: { side: () => '<b onclick="x">x</b>', title: async (text, ctx) =>
    text.toUpperCase() + (await ctx.storage.update('calls', (calls = 0) => calls + 1)) } }`,
  { hooks: { side: {}, title: {} }, permissions: { storage: true } },
);

/** Source that needs `createHost` and `hook`, and defines `open`. */
export const OPEN = `async function open() {
  const host = await createHost({
    dir: process.env.PLUGIN_DATA,
    confinement: 'required',
    hooks: { title: hook.filter({ onError: 'fail' }), side: hook.display() },
    policy: { callers: { admin: { can: ['*'], from: ['*'] } } },
  });
  await host.as('admin').ensure(process.env.PLUGIN, { approve: () => true });
  return host;
}`;

/** Packs the checkout once. Gives a function that makes a project with the tarball installed. */
export function useTarball() {
  const dir = mkdtempSync(path.join(tmpdir(), 'plugpen-tarball-'));
  let tarball: string;
  beforeAll(async () => {
    const args = ['pack', '--ignore-scripts', '--silent', '--pack-destination', dir];
    tarball = path.join(
      dir,
      (await promisify(execFile)('npm', args)).stdout.trim().split('\n').at(-1),
    );
  });
  afterAll(() => rmSync(dir, { recursive: true }));

  return async (files, packages: string[] = [], { install = true } = {}) => {
    const cwd = writeFolder({ 'package.json': '{ "private": true }', ...files });
    const env = {
      ...process.env,
      PLUGIN: writeFolder(COUNTER),
      PLUGIN_DATA: path.join(cwd, 'data'),
      XDG_CACHE_HOME: path.join(dir, 'cache'),
      NEXT_TELEMETRY_DISABLED: '1',
      NODE_ENV: undefined,
    };
    const run = async (command, ...args) =>
      (await promisify(execFile)(command, args, { cwd, env })).stdout.trim();
    await run('npm', 'install', ...QUIETLY, ...(install ? [tarball] : []), ...packages);
    return { cwd, tarball, run, serve: (script, from = cwd) => serve(script, from, env) };
  };
}

/** Starts a server that listens on loopback at $PORT, and gives its address. */
async function serve(script, cwd, env) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const PORT = String((probe.address() as any).port);
  await once(probe.close(), 'close');
  const child = spawn(process.execPath, [script], {
    cwd,
    env: { ...env, PORT, HOSTNAME: '127.0.0.1' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  onTestFinished(async () => void (child.kill('SIGKILL') && (await once(child, 'exit'))));
  const url = `http://127.0.0.1:${PORT}`;
  await vi.waitFor(() => fetch(url), { timeout: 60_000, interval: 200 });
  return url;
}
