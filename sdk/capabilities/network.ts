/** `fetch` and WebSockets. The guest follows redirects, so that each hop is checked as a request. */
import { z } from 'zod';
import { MAX_ENTRIES } from '../parsing/fields.ts';
import { ANY_PUBLIC_HOST, hostPatternSchema, matchesHost } from '../parsing/hosts.ts';
import { hasLongHost } from '../parsing/long-host.ts';
import { boundedArray } from '../parsing/parse.ts';
import {
  CONTROL_BYTES,
  REASON_BYTES,
  BATCH_FRAMES,
  isCloseCode,
  LISTEN,
  type SocketEvent,
} from '../wire/sockets.ts';
import { anyone, type Asker, type Capability, gives, grant, request } from './declare.ts';

/** Header names are in lower case, unless the request was plain. */
export interface ResponseHead {
  status: number;
  statusText: string;
  headers: [name: string, value: string][];
  hasBody: boolean;
}

/** The answer to a WebSocket's handshake. */
export interface SocketHead extends Pick<ResponseHead, 'status' | 'statusText' | 'headers'> {
  /** The start of the body, if the server opened no socket. */
  refusal?: Uint8Array;
}

const id = z.int();
const bytes = z.instanceof(Uint8Array);

const startSchema = z.object({
  id,
  url: z
    .string()
    .max(65_536, { abort: true })
    .refine((url) => !hasLongHost(url), { error: 'the host name is too long', abort: true })
    .refine((url) => /^https?:\/\//.test(url) && URL.canParse(url), 'expected an http or https URL')
    .transform((url) => new URL(url)),
  method: z.string().max(32),
  headers: boundedArray(z.tuple([z.string().max(256), z.string().max(65_536)]), 256),
  /** As `node:http` sends it: no default headers, and the response's headers and body as they came. */
  plain: z.boolean().optional(),
  /** Bytes; or a stream, which follows in `fetch.write`, with its length if that is known. */
  body: z.union([bytes, z.object({ length: z.int().nonnegative().optional() })]).optional(),
});

/** The URL is that of the handshake, so http stands for ws. */
const openSchema = startSchema
  .pick({ id: true, url: true, headers: true })
  .extend({ compress: z.boolean(), autoPong: z.boolean() });

const bytesUpTo = (most: number): typeof bytes => bytes.refine(({ length }) => length <= most);

const frameSchema = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['text', 'binary']), data: bytes, fin: z.boolean() }),
  z.object({ type: z.enum(['ping', 'pong']), data: bytesUpTo(CONTROL_BYTES) }),
  z.object({
    type: z.literal('close'),
    code: z.int().refine(isCloseCode).optional(),
    data: bytesUpTo(REASON_BYTES),
  }),
]);

export const network = {
  permission: boundedArray(hostPatternSchema, MAX_ENTRIES).describe(
    'The hosts that `fetch` and WebSockets may reach. See docs/reference/network.md.',
  ),
  grants: (hosts) =>
    hosts.map((host) =>
      grant(`network:${host}`, `connect to ${host === ANY_PUBLIC_HOST ? 'ANY public host' : host}`),
    ),
  requests: {
    'fetch.start': request(startSchema, gives<ResponseHead>, missingHost),
    // For these, having the exchange is the permission.
    'fetch.write': request(z.object({ id, chunk: bytes.optional() }), gives<void>, anyone),
    'fetch.read': request(z.object({ id }), gives<{ chunk: Uint8Array; done: boolean }>, anyone),
    'fetch.end': request(z.object({ id }), gives<void>, anyone),

    'socket.open': request(openSchema, gives<SocketHead>, missingHost),
    // For these, having the socket is the permission.
    'socket.send': request(
      z.object({ id, frames: boundedArray(frameSchema, BATCH_FRAMES) }),
      gives<void>,
      anyone,
    ),
    [LISTEN]: request(z.object({}), gives<[id: number, event: SocketEvent][]>, anyone),
    'socket.pause': request(z.object({ id, paused: z.boolean() }), gives<void>, anyone),
    'socket.end': request(z.object({ id }), gives<void>, anyone),
  },
} satisfies Capability<string[]>;

function missingHost(asker: Asker, { url }: { url: URL }): string | undefined {
  return namesHost(asker, url) || asker.plugpen.permissions.network?.includes(ANY_PUBLIC_HOST)
    ? undefined
    : `network:${url.host}`;
}

/** Whether the manifest names the host, and does not just ask for any. */
export function namesHost({ plugpen }: Asker, url: URL): boolean {
  return plugpen.permissions.network?.some((pattern) => matchesHost(pattern, url)) ?? false;
}
