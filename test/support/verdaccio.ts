import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { runServer } from 'verdaccio';
import { type Files, tarballOf } from './packages.ts';

export interface Verdaccio {
  /** Ends in a slash. */
  url: string;
  /** What every request must carry, when the registry was started with `demandToken`. */
  token: string | undefined;
  publish(files: Files, options?: { tag?: string }): Promise<void>;
  stop(): Promise<void>;
}

/** A real, empty registry on loopback, with no uplink, open to all unless it demands a token. */
export async function startVerdaccio({ demandToken = false } = {}): Promise<Verdaccio> {
  const dir = await mkdtemp(path.join(tmpdir(), 'plugpen-verdaccio-'));
  const who = demandToken ? '$authenticated' : '$all';
  const server: Server = await runServer({
    self_path: dir,
    configPath: path.join(dir, 'config.yaml'),
    storage: path.join(dir, 'storage'),
    uplinks: {},
    packages: { '**': { access: who, publish: who } },
    ...(demandToken && { auth: { htpasswd: { file: path.join(dir, 'htpasswd') } } }),
    web: { enable: false },
    max_body_size: '100mb',
    log: { type: 'stdout', format: 'json', level: 'fatal' },
  } as never);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const token = demandToken ? await signUp(url) : undefined;
  return {
    url,
    token,
    publish: (files, { tag = 'latest' } = {}) => publish(url, files, tag, token),
    async stop() {
      server.close().closeAllConnections();
      await rm(dir, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

async function signUp(url: string): Promise<string> {
  const response = await fetch(`${url}-/user/org.couchdb.user:tester`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'tester', password: 'test-password' }),
  });
  if (!response.ok) throw new Error(`Could not sign up: ${await response.text()}`);
  return ((await response.json()) as { token: string }).token;
}

async function publish(url: string, files: Files, tag: string, token?: string): Promise<void> {
  const manifest = JSON.parse(Buffer.from(files['package.json']!).toString());
  const { name, version } = manifest;
  const bytes = await tarballOf(files);
  const file = `${name}-${version}.tgz`;
  const dist = {
    tarball: `${url}${name}/-/${file}`,
    integrity: `sha512-${createHash('sha512').update(bytes).digest('base64')}`,
    shasum: createHash('sha1').update(bytes).digest('hex'),
  };
  const response = await fetch(url + name.replace('/', '%2f'), {
    method: 'PUT',
    headers: {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    },
    body: JSON.stringify({
      _id: name,
      name,
      'dist-tags': { [tag]: version },
      versions: { [version]: { ...manifest, _id: `${name}@${version}`, dist } },
      _attachments: { [file]: { data: bytes.toString('base64'), length: bytes.length } },
    }),
  });
  const reply = await response.text();
  if (!response.ok) throw new Error(`Could not publish ${name}@${version}: ${reply}`);
}
