import dns from 'node:dns';
import http from 'node:http';
import https from 'node:https';
import { isIP, type LookupFunction, type Socket } from 'node:net';
import { mayLead, outermost, type Zone, zoneOf } from '../policy/zones.ts';
import type { Transport } from './npm-config.ts';
import { proxyFor } from './proxy.ts';

export const MAX_SOCKETS = 16;
export const IDLE_TIMEOUT_MS = 30_000;

/** The code of the error for an address out of reach. The HTTP client keeps nothing but codes. */
export const OUT_OF_REACH = 'EOUTOFREACH';

/** One install's sockets, and the addresses behind them. All close when `signal` aborts. */
export class Connections {
  readonly #transport: Transport;
  readonly #agents = new Map<string, http.Agent>();
  readonly #zones = new Map<string, Zone>();

  constructor(transport: Transport, signal: AbortSignal) {
    this.#transport = transport;
    signal.addEventListener('abort', () => this.#agents.forEach((agent) => agent.destroy()));
  }

  /**
   * Where a host was when we connected to it. Asking DNS again would let a public registry claim
   * to be private. A name that only a proxy has resolved counts as public.
   */
  zoneOf(url: URL): Zone {
    const host = hostOf(url);
    return (isIP(host) ? zoneOf(host) : this.#zones.get(host)) ?? 'public';
  }

  /** The HTTP client's options. With `from`, they reach only addresses that it may lead to. */
  async optionsFor(url: URL, from?: Zone): Promise<Transport & { agent?: http.Agent }> {
    const host = hostOf(url);
    if (from && isIP(host) && !mayLead(from, host)) throw outOfReach();
    const proxy = proxyFor(url, this.#transport, process.env);
    if (!proxy) return { ...this.#transport, agent: this.#agentFor(url, from) };
    if (from && !isIP(host)) {
      // The proxy resolves the name again. If it gets another answer, the certificate won't fit.
      const isVerified = url.protocol === 'https:' && this.#transport.strictSSL;
      const found = isVerified
        ? await dns.promises.lookup(host, { all: true }).catch(() => [])
        : [];
      if (found.length === 0 || found.some((it) => !mayLead(from, it.address))) throw outOfReach();
    }
    return { ...this.#transport, proxy };
  }

  /** The client's own agents share sockets and DNS answers, whatever lookup they are given. */
  #agentFor({ protocol }: URL, from: Zone | undefined): http.Agent {
    const key = `${protocol}${from}`;
    const known = this.#agents.get(key);
    if (known) return known;
    const agent = new (protocol === 'https:' ? https : http).Agent({
      keepAlive: true,
      maxSockets: MAX_SOCKETS,
      timeout: IDLE_TIMEOUT_MS,
      lookup: this.#lookupFor(from),
    });
    const connect = agent.createConnection.bind(agent);
    agent.createConnection = (...args): Socket => {
      const socket = connect(...args) as Socket;
      return socket.on('timeout', () => socket.destroy(new Error('the connection went silent')));
    };
    this.#agents.set(key, agent);
    return agent;
  }

  #lookupFor(from: Zone | undefined): LookupFunction {
    return (host, options, done) => {
      dns.lookup(host, { ...options, all: true }, (error, found) => {
        if (error) return done(error, []);
        if (from && found.some((it) => !mayLead(from, it.address))) return done(outOfReach(), []);
        const zones = found.map((it) => zoneOf(it.address));
        this.#zones.set(host, outermost([this.#zones.get(host) ?? 'loopback', ...zones]));
        const [first] = found;
        if (options.all || !first) done(null, found);
        else done(null, first.address, first.family);
      });
    };
  }
}

function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

function outOfReach(): Error {
  return Object.assign(new Error('the address is out of reach'), { code: OUT_OF_REACH });
}
