/** Loads undici, so import it only when a plugin fetches. */
import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import { fetch, type RequestInit } from 'undici';
import { PlugpenError } from '../../sdk/errors.ts';
import { isPlain, type PlainInit, sendPlain } from './plain.ts';
import { Pools } from './pools.ts';
import type { Reply } from './reply.ts';

/** A look-up cannot be cancelled, so those of aborted requests would pile up without end. */
const MAX_LOOKUPS = 1024;

export interface AddressRule {
  admits(address: string): boolean;
  /** Follows the host's name in a refusal. */
  why: string;
  hint: string;
}

/** Makes single requests, to the addresses that a rule admits. It follows no redirect. */
export class Client {
  readonly #rule: AddressRule;
  readonly #pools: Pools;

  constructor(rule: AddressRule) {
    this.#rule = rule;
    this.#pools = new Pools({ connect: { lookup: guardedLookup(rule) }, autoSelectFamily: true });
  }

  async send(url: URL, init: RequestInit | PlainInit): Promise<Reply> {
    // An address is connected to without any look-up.
    const literal = url.hostname.replace(/^\[|\]$/g, '');
    if (isIP(literal) && !this.#rule.admits(literal)) throw refusal(url.hostname, this.#rule);
    if (isPlain(init)) return sendPlain(url, init, this.#pools);
    return fetch(url, { ...init, redirect: 'manual', duplex: 'half', dispatcher: this.#pools });
  }

  close(): Promise<void> {
    return this.#pools.destroyAll();
  }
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
