import { once } from 'node:events';
import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished } from 'vitest';
import { z } from 'zod';
import type { Artifact } from '../../registry/formats/artifact.ts';
import { integrityOf } from '../../registry/formats/integrity.ts';
import { parseSource } from '../../registry/formats/source.ts';
import { buildArtifact, type BuildOptions } from '../../registry/index.ts';
import { sourcePolicyShape } from '../../registry/policy/policy.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { type Files, packageFiles, tarballOf, tempDir, writeFolder } from '../support/packages.ts';

type Fields = Record<string, unknown>;
type Options = Partial<BuildOptions> & { url?: string; limits?: Fields; rules?: Fields };

export const library = (name: string, source: string, fields: Fields = {}, files: Files = {}) =>
  packageFiles({ name, ...fields }, { 'index.js': source, ...files });

export const plugin = (source: string, fields: Fields = {}, files: Files = {}) =>
  library('p', source, { plugpen: {}, ...fields }, files);

/** Without `url`, no registry is approved. */
export const policyFor = (url?: string, installLimits?: Fields, rules?: Fields) =>
  z.object(sourcePolicyShape).parse({ registries: url ? [{ url }] : [], installLimits, ...rules });

/** Builds a spec, or a folder of files. */
export function build(from: string | Files, { url, limits, rules, ...options }: Options = {}) {
  const dir = tempDir();
  return buildArtifact(parseSource(typeof from === 'string' ? from : writeFolder(from), dir), {
    policy: policyFor(url, limits, rules),
    downloadsDir: path.join(dir, 'downloads'),
    stagingDir: path.join(dir, 'staging'),
    ...options,
  });
}

/** A bundle's default export. Each supplied module is `{ name }`, unless `require` is given. */
export async function evaluate(
  artifact: Artifact | Promise<Artifact>,
  require = (name: string): unknown => ({ name }),
) {
  const namespace = await runInNewContext((await artifact).code)(require);
  return structuredClone(await namespace.default);
}

export async function refusal(promise: Promise<unknown>, code: string): Promise<PlugpenError> {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(PlugpenError);
  expect(error.code, error.message).toBe(code);
  return error;
}

export async function startServer(handler: RequestListener) {
  const requests: string[] = [];
  const authorizations: (string | undefined)[] = [];
  const server = createServer((request, response) => {
    authorizations.push(request.headers.authorization);
    requests.push(request.url!);
    handler(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    requests,
    authorizations,
  };
}

export interface Faults {
  /** Overrides what the registry says of the release, and of its tarball. */
  release?: Fields;
  dist?: Fields;
  releasedAt?: string;
  serve?: (response: ServerResponse, bytes: Buffer) => unknown;
}

/** A registry under `/npm/` that lies as it is told to. */
export async function startFaultyRegistry() {
  const routes = new Map<string, (response: ServerResponse) => unknown>();
  const server = await startServer((request, response) => {
    const route = routes.get(request.url!.replace('/npm/', ''));
    return route ? route(response) : response.writeHead(404).end();
  });
  const url = `${server.url}npm/`;
  const packuments = new Map<string, { versions: Fields; time: Fields }>();
  async function publish(files: Files, { release, dist, releasedAt, serve }: Faults = {}) {
    const manifest = { ...JSON.parse(files['package.json'] as string), ...release };
    const { name, version } = manifest;
    const bytes = await tarballOf(files);
    const tarball = version === '1.0.0' ? `${name}.tgz` : `${name}-${version}.tgz`;
    manifest.dist = { tarball: url + tarball, integrity: integrityOf(bytes), ...dist };
    const earlier = packuments.get(name);
    const packument = {
      name,
      'dist-tags': { latest: version },
      versions: { ...earlier?.versions, [version]: manifest },
      time: { ...earlier?.time, [version]: releasedAt },
    };
    packuments.set(name, packument);
    routes.set(name.replace('/', '%2f'), (response) => response.end(JSON.stringify(packument)));
    routes.set(tarball, (response) => (serve ? serve(response, bytes) : response.end(bytes)));
    return bytes;
  }
  return { ...server, url, routes, publish };
}
