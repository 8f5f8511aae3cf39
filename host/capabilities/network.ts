/** `fetch`, one hop at a time. The guest follows redirects, so each is a request that is checked here. */
import { z } from 'zod';
import { version } from '../../registry/own-version.ts';
import type { Encoded } from '../../sdk/codec/encoded.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { ANY_PUBLIC_HOST, matchesHost, RESERVED_HEADER } from '../../sdk/hosts.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import { boundedArray } from '../../sdk/parse.ts';
import { isPublic, isWithin } from '../network/addresses.ts';
import type { Client } from '../network/client.ts';
import { Exchange } from '../network/exchange.ts';
import type { Transport } from '../network/fake.ts';
import type { Vault } from '../network/vault.ts';
import type { Request } from '../supervisor/request.ts';
import { type Capability, method, perIsolate, trustedReply } from './capability.ts';

const IN_CLEAR = { why: 'would get a secret in clear text', hint: 'Use https.' };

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
  /** Bytes; or a stream, which follows in `fetch.write`, with its length if that is known. */
  body: z.union([bytes, z.object({ length: z.int().nonnegative().optional() })]).optional(),
});

/** Apart, so that a connection is never reused under other rules than it was made under. */
type Clients = Record<'named' | 'anyPublic' | 'privateOnly', Client>;

export class Network {
  readonly #vault: Vault;
  readonly #privateNetworks: readonly string[];
  readonly #transport: Transport | undefined;
  #clients: Promise<Clients> | undefined;
  readonly #exchangesOf = perIsolate<Exchange>((exchange) => exchange.end());

  constructor(vault: Vault, privateNetworks: readonly string[], transport?: Transport) {
    this.#transport = transport;
    this.#vault = vault;
    this.#privateNetworks = privateNetworks;
  }

  readonly capability: Capability = {
    'fetch.start': method({
      args: startSchema,
      missing: (manifest, { url }) =>
        names(manifest, url) || manifest.plugpen.permissions.network?.includes(ANY_PUBLIC_HOST)
          ? undefined
          : `network:${url.host}`,
      serve: (args, request) => this.#start(args, request),
    }),
    'fetch.write': this.#onExchange(
      z.object({ id, chunk: bytes.optional() }),
      (exchange, { chunk }) => exchange.write(chunk),
    ),
    'fetch.read': this.#onExchange(z.object({ id }), (exchange) => exchange.read()),
    'fetch.end': method({
      args: z.object({ id }),
      missing: () => undefined,
      serve: async (args, request) => {
        const exchanges = this.#exchangesOf(request);
        exchanges.get(args.id)?.end();
        exchanges.delete(args.id);
        return '';
      },
    }),
  };

  async close(): Promise<void> {
    await Promise.all(Object.values((await this.#clients) ?? {}).map((client) => client.close()));
  }

  async #start(args: z.output<typeof startSchema>, request: Request): Promise<Encoded> {
    const { manifest, limits } = request.plugin.program;
    const { url, body } = args;
    const exchanges = this.#exchangesOf(request);
    if (exchanges.size >= limits.fetches || exchanges.has(args.id)) {
      throw new PlugpenError(
        'QUOTA_EXCEEDED',
        `More than ${limits.fetches} requests at once (limits.fetches).`,
      );
    }
    const exchange = new Exchange(limits);
    exchanges.set(args.id, exchange);
    request.noteEffect();

    const headers = new Map([['user-agent', `Plugpen/${version} (${manifest.name})`]]);
    for (const [name, value] of args.headers)
      if (!RESERVED_HEADER.test(name)) headers.set(name.toLowerCase(), value);
    const secrets = await this.#vault.open(manifest, url);
    for (const { header, prefix = '', value } of secrets)
      headers.set(header.toLowerCase(), prefix + value);
    if (body instanceof Uint8Array) exchange.countSent(body.length);
    else if (body?.length !== undefined) headers.set('content-length', String(body.length));

    const inClear = secrets.length > 0 && url.protocol === 'http:';
    const named = names(manifest, url);
    if (inClear && !named) {
      throw new PlugpenError('PERMISSION_DENIED', `${url.hostname} ${IN_CLEAR.why}.`, {
        hint: IN_CLEAR.hint,
      });
    }
    const rules = named ? (inClear ? 'privateOnly' : 'named') : 'anyPublic';
    const client = this.#transport
      ? { send: this.#transport }
      : (await (this.#clients ??= this.#connect()))[rules];
    const init = {
      method: args.method,
      headers: [...headers],
      body: body instanceof Uint8Array || !body ? body : exchange.upload,
    };
    return trustedReply(
      await exchange.start(
        (more) => client.send(url, { ...init, ...more }),
        secrets.map(({ value }) => value),
      ),
    );
  }

  async #connect(): Promise<Clients> {
    const { Client } = await import('../network/client.ts');
    const allowed = (address: string): boolean => isWithin(address, this.#privateNetworks);
    const notPublic = {
      why: 'is not on the public internet',
      hint: 'The plugin must name the host, and the application allow it in policy.privateNetworks.',
    };
    return {
      named: new Client({
        admits: (address) => isPublic(address) || allowed(address),
        ...notPublic,
      }),
      anyPublic: new Client({ admits: isPublic, ...notPublic }),
      privateOnly: new Client({ admits: allowed, ...IN_CLEAR }),
    };
  }

  #onExchange<Args extends { id: number }>(
    args: z.ZodType<Args>,
    work: (exchange: Exchange, args: Args) => Promise<unknown>,
  ): Capability[string] {
    return method({
      args,
      // Having the exchange is the permission.
      missing: () => undefined,
      serve: async (given, request) => {
        const exchange = this.#exchangesOf(request).get(given.id);
        if (!exchange) throw new PlugpenError('NETWORK_FAILED', 'The request has ended.');
        return trustedReply(await work(exchange, given));
      },
    });
  }
}

function names({ plugpen }: Manifest, url: URL): boolean {
  return plugpen.permissions.network?.some((pattern) => matchesHost(pattern, url)) ?? false;
}
