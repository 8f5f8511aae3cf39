/** `fetch`, one hop at a time. The guest follows redirects, so that each is checked as a request. */
import { z } from 'zod';
import { MAX_ENTRIES } from '../parsing/fields.ts';
import { ANY_PUBLIC_HOST, hostPatternSchema, matchesHost } from '../parsing/hosts.ts';
import { boundedArray } from '../parsing/parse.ts';
import { anyone, type Asker, type Capability, gives, grant, request } from './declare.ts';

/** Header names are in lower case, unless the request was plain. */
export interface ResponseHead {
  status: number;
  statusText: string;
  headers: [name: string, value: string][];
  hasBody: boolean;
}

const id = z.int();
const bytes = z.instanceof(Uint8Array);

const startSchema = z.object({
  id,
  url: z
    .string()
    .max(65_536)
    .refine((url) => /^https?:\/\//.test(url) && URL.canParse(url), 'expected an http or https URL')
    .transform((url) => new URL(url)),
  method: z.string().max(32),
  headers: boundedArray(z.tuple([z.string().max(256), z.string().max(65_536)]), 256),
  /** As `node:http` sends it: no default headers, and the response's headers and body as they came. */
  plain: z.boolean().optional(),
  /** Bytes; or a stream, which follows in `fetch.write`, with its length if that is known. */
  body: z.union([bytes, z.object({ length: z.int().nonnegative().optional() })]).optional(),
});

export const network = {
  permission: boundedArray(hostPatternSchema, MAX_ENTRIES).describe(
    'The hosts that fetch may reach.',
  ),
  grants: (hosts) =>
    hosts.map((host) =>
      grant(`network:${host}`, `connect to ${host === ANY_PUBLIC_HOST ? 'ANY public host' : host}`),
    ),
  requests: {
    'fetch.start': request(startSchema, gives<ResponseHead>, (asker, { url }) =>
      namesHost(asker, url) || asker.plugpen.permissions.network?.includes(ANY_PUBLIC_HOST)
        ? undefined
        : `network:${url.host}`,
    ),
    // For these, having the exchange is the permission.
    'fetch.write': request(z.object({ id, chunk: bytes.optional() }), gives<void>, anyone),
    'fetch.read': request(z.object({ id }), gives<{ chunk: Uint8Array; done: boolean }>, anyone),
    'fetch.end': request(z.object({ id }), gives<void>, anyone),
  },
} satisfies Capability<string[]>;

/** Whether the manifest names the host, and does not just ask for any. */
export function namesHost({ plugpen }: Asker, url: URL): boolean {
  return plugpen.permissions.network?.some((pattern) => matchesHost(pattern, url)) ?? false;
}
