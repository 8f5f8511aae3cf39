import { buffer } from 'node:stream/consumers';
import { isPublic, isWithin } from '../../registry/policy/addresses.ts';
import type { Parsed } from '../../sdk/capabilities/index.ts';
import type { ResponseHead } from '../../sdk/capabilities/network.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { overLimit } from '../ground/errors.ts';
import type { Client } from '../network/client.ts';
import { Exchange } from '../network/exchange.ts';
import type { Transport } from '../network/fake.ts';
import { IN_CLEAR, type Outgoing, prepare } from '../network/outgoing.ts';
import type { Vault } from '../network/vault.ts';
import type { PluginRequest } from '../sandbox/request.ts';
import { type Handlers, perIsolate, reply } from './handlers.ts';
import { socketHandlers } from './sockets.ts';

/** Apart, so that a connection is never reused under other rules than it was made under. */
type Clients = Record<Outgoing['rules'], Client>;

/** Where plugins' connections may lead, and by which way. */
interface Reach {
  privateNetworks: readonly string[];
  proxy: string | undefined;
}

export class Network {
  readonly socketHandlers: Handlers<'socket.'>;
  readonly #proxy: URL | undefined;
  readonly #vault: Vault;
  readonly #privateNetworks: readonly string[];
  readonly #transport: Transport | undefined;
  #clients: Promise<Clients> | undefined;
  readonly #exchangesOf = perIsolate<Exchange>((exchange) => exchange.end());

  constructor(vault: Vault, { privateNetworks, proxy }: Reach, transport?: Transport) {
    this.#proxy = proxy === undefined ? undefined : new URL(proxy);
    this.#transport = transport;
    this.#vault = vault;
    this.#privateNetworks = privateNetworks;
    this.socketHandlers = socketHandlers(vault, (outgoing) => this.#clientFor(outgoing));
  }

  readonly handlers: Handlers<'fetch.'> = {
    'fetch.start': async (args, request) => reply(await this.#start(args, request)),
    'fetch.write': async ({ id, chunk }, request) =>
      reply(await this.#open(id, request).write(chunk)),
    'fetch.read': async ({ id }, request) => reply(await this.#open(id, request).read()),
    'fetch.end': async ({ id }, request) => {
      const exchanges = this.#exchangesOf(request);
      exchanges.get(id)?.end();
      exchanges.delete(id);
      return reply();
    },
  };

  async close(): Promise<void> {
    await Promise.all(Object.values((await this.#clients) ?? {}).map((client) => client.close()));
  }

  async #start(args: Parsed<'fetch.start'>, request: PluginRequest): Promise<ResponseHead> {
    const { manifest, limits } = request.plugin.program;
    const { body } = args;
    const exchanges = this.#exchangesOf(request);
    if (exchanges.size >= limits.fetches || exchanges.has(args.id))
      throw overLimit(limits, 'fetches', 'requests at once');
    const exchange = new Exchange(limits);
    exchanges.set(args.id, exchange);
    request.noteEffect();

    const outgoing = await prepare(this.#vault, manifest, args);
    const { url, headers, hidden, fillBody } = outgoing;
    if (body instanceof Uint8Array) exchange.countSent(body.length);
    else if (body?.length !== undefined && !fillBody)
      headers.set('content-length', String(body.length));

    const client = this.#transport ? { send: this.#transport } : await this.#clientFor(outgoing);
    const init = {
      method: args.method,
      plain: args.plain,
      headers: [...headers],
      body: body instanceof Uint8Array || !body ? body : exchange.upload,
    };
    return exchange.start(async (more) => {
      if (fillBody && init.body)
        init.body = fillBody(init.body instanceof Uint8Array ? init.body : await buffer(init.body));
      return client.send(url, { ...init, ...more });
    }, hidden);
  }

  async #clientFor({ url, rules }: Outgoing): Promise<Client> {
    if (this.#transport) {
      const message = `plugpen/testing opens no socket, so ${url.host} cannot be reached.`;
      const hint = 'Test sockets with createHost and a server of your own.';
      throw new PlugpenError('NETWORK_FAILED', message, { hint });
    }
    if (this.#proxy && rules === 'privateOnly') {
      const message = `${url.hostname} ${IN_CLEAR.why}, through the proxy.`;
      throw new PlugpenError('PERMISSION_DENIED', message, { hint: IN_CLEAR.hint });
    }
    return (await (this.#clients ??= this.#connect()))[rules];
  }

  async #connect(): Promise<Clients> {
    const { Client } = await import('../network/client.ts');
    const allowed = (address: string): boolean => isWithin(address, this.#privateNetworks);
    const notPublic = {
      why: 'is not on the public internet',
      hint: 'The plugin must name the host, and the application allow it in policy.privateNetworks.',
    };
    return {
      named: new Client(
        {
          admits: (address) => isPublic(address) || allowed(address),
          ...notPublic,
        },
        this.#proxy,
      ),
      anyPublic: new Client({ admits: isPublic, ...notPublic }, this.#proxy),
      privateOnly: new Client({ admits: allowed, ...IN_CLEAR }),
    };
  }

  #open(id: number, request: PluginRequest): Exchange {
    const exchange = this.#exchangesOf(request).get(id);
    if (!exchange) throw new PlugpenError('NETWORK_FAILED', 'The request has ended.');
    return exchange;
  }
}
