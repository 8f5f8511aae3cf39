import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Forbidden } from '../../../registry/fetch/http.ts';
import { integrityOf } from '../../../registry/formats/integrity.ts';
import { unpackPinned } from '../../../registry/index.ts';
import { tarballOf, tempDir } from '../../support/packages.ts';
import {
  build,
  evaluate,
  plugin,
  policyFor,
  refusal,
  startFaultyRegistry,
  startServer,
} from '../fixtures.ts';
import { FROM_NPM, keyOf, npmrc } from './npmrc.ts';

const files = plugin('export default 1', { name: '@s/p' });

interface Product {
  base: string;
  /** Relative to `base`. */
  tarball: string;
  type?: string;
  redirects?: boolean;
  integrity?: null | undefined;
  omits?: string[];
}

/** Imitations, each with the habits of a product or of a common way to deploy it. */
const PRODUCTS: Record<string, Product> = {
  Artifactory: {
    base: 'artifactory/api/npm/all/',
    tarball: '@s/p/-/@s/p-1.0.0.tgz',
    redirects: true,
  },
  Nexus: {
    base: 'repository/npm/',
    tarball: '@s/p/-/p-1.0.0.tgz',
    integrity: null,
    omits: ['dist-tags'],
  },
  GitLab: {
    base: 'api/v4/packages/npm/',
    tarball: '/api/v4/projects/7/packages/npm/@s/p/-/@s/p-1.0.0.tgz',
    redirects: true,
    integrity: undefined,
    omits: ['time'],
  },
  Gitea: { base: 'api/packages/s/npm/', tarball: '%40s%2Fp/-/1.0.0/p-1.0.0.tgz', omits: ['time'] },
  'GitHub Packages': { base: 's/', tarball: '/download/@s/p/1.0.0/0a1b2c', redirects: true },
  CodeArtifact: {
    base: 'npm/team/',
    tarball: '@s/p/-/p-1.0.0.tgz',
    redirects: true,
    type: 'application/vnd.npm.install-v1+json',
  },
  Verdaccio: { base: '', tarball: '@s/p/-/p-1.0.0.tgz', type: 'application/json; charset=utf-8' },
};

async function imitate({ base, tarball, type, redirects, omits = [], ...hash }: Product) {
  const bytes = await tarballOf(files);
  const storage = await startServer((request, response) =>
    request.url === '/blob?signature=a%2Bb' ? response.end(bytes) : response.writeHead(403).end(),
  );
  const server = await startServer((request, response) => {
    if (request.headers.authorization !== 'Bearer t0ken') return response.writeHead(401).end();
    if (request.url === at.pathname) {
      if (!redirects) return response.end(bytes);
      return response.writeHead(302, { location: `${storage.url}blob?signature=a%2Bb` }).end();
    }
    if (request.url !== `/${base}@s%2fp`) return response.writeHead(404).end();
    const shasum = createHash('sha1').update(bytes).digest('hex');
    const dist = { tarball: at.href, shasum, integrity: integrityOf(bytes), ...hash };
    const packument = {
      'dist-tags': { latest: '1.0.0' },
      time: { '1.0.0': '2020-01-01T00:00:00Z' },
      versions: { '1.0.0': { name: '@s/p', version: '1.0.0', dist } },
    };
    response.setHeader('content-type', type ?? 'application/json');
    return response.end(
      JSON.stringify(packument, (key, it) => (omits.includes(key) ? undefined : it)),
    );
  });
  const url = server.url + base;
  const at: URL = new URL(tarball, url);
  npmrc(`registry=${url}`, `${keyOf(url)}:_authToken=t0ken`);
  return { url, storage, origins: [server.url, storage.url], integrity: integrityOf(bytes) };
}

describe.each(Object.entries(PRODUCTS))('%s', (_, product) => {
  test("works from npm's settings, and storage gets no token", async () => {
    const { storage } = await imitate(product);
    const artifact = await build('@s/p', FROM_NPM);
    expect(await evaluate(artifact)).toBe(1);
    expect(storage.authorizations).toEqual(product.redirects ? [undefined] : []);
    expect(JSON.stringify(artifact)).not.toMatch(/signature=|t0ken/);
  });

  test("works from a policy's list, once the lines in the refusals are added", async () => {
    const { url, storage } = await imitate(product);
    const downloadHosts: string[] = [];
    const attempt = () => build('@s/p', { url, rules: { downloadHosts } });
    for (const _needed of [product.tarball.startsWith('/'), product.redirects].filter(Boolean)) {
      const { message, hint } = await refusal(attempt(), 'SOURCE_DENIED');
      expect(message + hint).not.toMatch(/blob|signature/);
      expect(storage.requests).toEqual([]);
      downloadHosts.push(/downloadHosts: \['(.+)'\]/.exec(hint)![1]!);
    }
    expect(await evaluate(attempt())).toBe(1);
  });

  test('serves a pinned package', async () => {
    const { url, origins, integrity } = await imitate(product);
    for (const rules of [FROM_NPM.rules, { downloadHosts: origins }]) {
      const [dir, policy] = [tempDir(), policyFor(url, undefined, rules)];
      await unpackPinned({ name: '@s/p', version: '1.0.0', integrity }, dir, { policy });
      expect(readdirSync(dir)).toContain('index.js');
    }
  });
});

test.each<[string, string, (bytes: Buffer) => Buffer]>([
  ['only labelled', 'gzip', (bytes) => bytes],
  ['compressed again', 'gzip', gzipSync],
  ['compressed again', 'br', brotliCompressSync],
  ['compressed again', 'deflate', deflateSync],
  ['compressed with no header', 'deflate', deflateRawSync],
])('a tarball that is %s as %s is read', async (_, encoding, encode) => {
  const { url, publish } = await startFaultyRegistry();
  await publish(files, {
    serve: (it, bytes) => it.writeHead(200, { 'content-encoding': encoding }).end(encode(bytes)),
  });
  expect(await evaluate(build('@s/p', { url }))).toBe(1);
});

test('a tarball whose encoding inflates past the limit is refused', async () => {
  const { url, publish } = await startFaultyRegistry();
  const bomb = gzipSync(Buffer.alloc(4 << 20));
  await publish(files, {
    serve: (it) => it.writeHead(200, { 'content-encoding': 'gzip' }).end(bomb),
  });
  await refusal(build('@s/p', { url, limits: { unpackedMb: 1 } }), 'PACKAGE_TOO_LARGE');
});

test.each([Buffer.from('é日').toString('latin1'), encodeURIComponent('é日')])(
  'the Location %s is read as UTF-8',
  async (location) => {
    const { url, publish, routes } = await startFaultyRegistry();
    const bytes = await publish(plugin('export default 1'), {
      serve: (it) => it.writeHead(302, { location }).end(),
    });
    routes.set(encodeURIComponent('é日'), (it) => it.end(bytes));
    expect(await evaluate(build('p', { url }))).toBe(1);
  },
);

test('null stands for a field that is missing', async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(files, { release: { dependencies: null, os: null }, dist: { shasum: null } });
  expect(await evaluate(build('@s/p', { url }))).toBe(1);
});

test('a 403 can be told from other failures', async () => {
  const { url } = await startServer((_request, response) => response.writeHead(403).end());
  expect(await refusal(build('p', { url }), 'REGISTRY_FAILED')).toBeInstanceOf(Forbidden);
});

test('a registry with no dates gets advice other than to wait', async () => {
  const { url, publish } = await startFaultyRegistry();
  await publish(files);
  const attempt = build('@s/p', { url, rules: { minReleaseAgeDays: 1 } });
  expect((await refusal(attempt, 'SOURCE_DENIED')).hint).toContain('minReleaseAgeDays to 0');
});
