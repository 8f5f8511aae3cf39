import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';
import { type Handlers, reply } from '../../host/capabilities/handlers.ts';
import { serveRequests } from '../../host/capabilities/serve.ts';
import { Work } from '../../host/ground/work.ts';
import { type GrantTable, grantTable } from '../../host/catalog/grants.ts';
import type { Permissions } from '../../sdk/api/declarations.ts';
import { type Permitted, permitted } from '../../sdk/capabilities/index.ts';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import { request } from '../../sdk/guest/requests.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';

test('a permission needs a capability, and that needs its grants', () => {
  type More = Permitted<Permissions & { camera?: boolean }>;
  const camera = { permission: z.boolean(), requests: {} };
  ({ ...permitted, camera: { ...camera, grants: () => [] } }) satisfies More;
  // @ts-expect-error No capability stands behind it.
  permitted satisfies More;
  // @ts-expect-error It would skip consent.
  ({ ...permitted, camera }) satisfies More;
});

test('a new field of the manifest must say what it asks for', () => {
  grantTable satisfies GrantTable<Manifest['plugpen']>;
  // @ts-expect-error It is neither in the table nor named harmless.
  grantTable satisfies GrantTable<Manifest['plugpen'] & { files: string[] }>;
});

test('each request needs a handler, with its arguments and its result', () => {
  const all = {} as Handlers;
  serveRequests(all, new Work());
  // @ts-expect-error One is missing.
  serveRequests(all as Omit<Handlers, 'jobs.cancel'>, new Work());
  type Cancel = Handlers['jobs.cancel'];
  (async ({ id }) => reply(id.length > 0)) satisfies Cancel;
  // @ts-expect-error The result is a boolean.
  (async ({ id }) => reply(id)) satisfies Cancel;
  // @ts-expect-error It has no such argument.
  (async ({ job }) => reply(Boolean(job))) satisfies Cancel;
});

test('a guest can make only the declared requests, and gets their results typed', () => {
  expectTypeOf(request(0, 'jobs.cancel', { id: 'a' })).toEqualTypeOf<Promise<boolean>>();
  expectTypeOf(request(0, 'user.get', { key: 'a' })).toEqualTypeOf<Promise<Encoded>>();
  // @ts-expect-error No capability has it.
  request(0, 'files.read', {});
  // @ts-expect-error An id is text.
  request(0, 'jobs.cancel', { id: 1 });
});
