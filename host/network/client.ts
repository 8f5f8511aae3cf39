/** Loads undici, so import it only when a plugin connects. */
import { lookup } from 'node:dns';
import { isIP, type LookupFunction, type Socket } from 'node:net';
import { buildConnector, fetch, type RequestInit } from 'undici';
import { PlugpenError } from '../../sdk/errors.ts';
import { isPlain, type PlainInit, sendPlain } from './plain.ts';
import { Pools } from './pools.ts';
import { bare, tunnel } from './proxy.ts';
import type { Reply } from './reply.ts';

/** A look-up cannot be cancelled, so those of aborted requests would pile up without end. */
const MAX_LOOKUPS = 1024;

export interface AddressRule {
  admits(address: string): boolean;
  /** Follows the host's name in a refusal. */
  why: string;
  hint: string;
}

/**
 * Makes single requests and connections, to the addresses that a rule admits. It follows no
 * redirect. With a proxy, names are the proxy's to look up and to judge.
 */
export class Client {
  readonly #rule: AddressRule;
  readonly #proxy: URL | undefined;
  readonly #lookup: LookupFunction;
  readonly #pools: Pools;

  constructor(rule: AddressRule, proxy?: URL) {
    this.#rule = rule;
    this.#proxy = proxy;
    this.#lookup = guardedLookup(rule);
    this.#pools = new Pools({ connect: this.#connector() });
  }

  async send(url: URL, init: RequestInit | PlainInit): Promise<Reply> {
    this.#check(url);
    if (isPlain(init)) return sendPlain(url, init, this.#pools);
    return fetch(url, { ...init, redirect: 'manual', duplex: 'half', dispatcher: this.#pools });
  }

  /** A connection of the caller's own, with TLS if the URL is https. */
  async connect(url: URL, signal: AbortSignal): Promise<Socket> {
    this.#check(url);
    const { host, port, protocol } = url;
    return new Promise((resolve, reject) => {
      const target = { host, hostname: bare(url.hostname), port, protocol };
      this.#connector(signal)(target, (error, socket) =>
        socket ? resolve(socket) : reject(error),
      );
    });
  }

  close(): Promise<void> {
    return this.#pools.destroyAll();
  }

  #check({ hostname }: URL): void {
    if (!admitsUnresolved(this.#rule, hostname, this.#proxy !== undefined))
      throw refusal(hostname, this.#rule);
  }

  #connector(signal?: AbortSignal): buildConnector.connector {
    const proxy = this.#proxy;
    const options = { lookup: this.#lookup, autoSelectFamily: true, signal };
    const direct = buildConnector(options);
    if (!proxy) return direct;
    return (target, done) => {
      const secure = target.protocol === 'https:';
      tunnel(proxy, target.hostname, Number(target.port) || (secure ? 443 : 80), signal)
        .then((httpSocket) =>
          secure ? direct({ ...target, httpSocket }, done) : done(null, httpSocket),
        )
        .catch((error: Error) => done(error, null));
    };
  }
}

/** Judges what gets no look-up here: an address, and behind a proxy, a name for loopback. */
export function admitsUnresolved(rule: AddressRule, hostname: string, proxied: boolean): boolean {
  if (isIP(bare(hostname))) return rule.admits(bare(hostname));
  return !proxied || !/(?:^|\.)localhost\.*$/.test(hostname) || rule.admits('127.0.0.1');
}

/** The socket connects only to what this gives it, so a name cannot change between check and use. */
export function guardedLookup(rule: AddressRule, resolve = lookup): LookupFunction {
  let pending = 0;
  return (hostname, options, done) => {
    if (pending >= MAX_LOOKUPS) return void process.nextTick(done, tooManyLookups(), []);
    pending++;
    resolve(hostname, { ...options, all: true }, (error, found) => {
      pending--;
      if (error) return done(error, []);
      const reachable = found.filter(({ address }) => rule.admits(address));
      const [first] = reachable;
      if (!first) done(refusal(hostname, rule), []);
      else if (options.all) done(null, reachable);
      else done(null, first.address, first.family);
    });
  };
}

function refusal(host: string, { why, hint }: AddressRule): PlugpenError {
  return new PlugpenError('PERMISSION_DENIED', `${host} ${why}.`, { hint });
}

function tooManyLookups(): PlugpenError {
  return new PlugpenError('NETWORK_FAILED', `${MAX_LOOKUPS} host names are being looked up.`);
}
