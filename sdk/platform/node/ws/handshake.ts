/** The handshake as `ws` takes and shows it. */
import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import type { SocketHead } from '../../../capabilities/network.ts';
import { areProtocols, type Offer } from '../../web/socket-channel.ts';

export interface Options {
  headers?: Record<string, unknown>;
  origin?: string;
  auth?: string;
  perMessageDeflate?: unknown;
  autoPong?: boolean;
  followRedirects?: boolean;
  maxRedirects?: number;
  handshakeTimeout?: number;
  maxPayload?: number;
}

export function offerOf(address: unknown, protocols: unknown[], options: Options): Offer {
  if (!areProtocols(protocols))
    throw new SyntaxError('An invalid or duplicated subprotocol was specified');
  const headers: Offer['headers'] = {};
  if (options.auth) headers.authorization = `Basic ${Buffer.from(options.auth).toString('base64')}`;
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    const key = name.toLowerCase();
    headers[key] = [value].flat().join(key === 'cookie' ? '; ' : ', ');
  }
  if (options.origin) headers.origin = options.origin;
  const compress = !('perMessageDeflate' in options) || Boolean(options.perMessageDeflate);
  return { url: urlOf(address), protocols, headers, compress, autoPong: options.autoPong ?? true };
}

/** Credentials stay with the origin that they were meant for. */
export function redirected(offer: Offer, location: string): Offer {
  const url = urlOf(new URL(location, offer.url));
  if (url.origin === offer.url.origin) return { ...offer, url };
  const { authorization: _, cookie: __, ...headers } = offer.headers;
  return { ...offer, url, headers };
}

/** As much of an `IncomingMessage` as a listener needs. */
export function responseOf({ status, statusText, headers: pairs, refusal }: SocketHead): object {
  const headers: Record<string, string | string[]> = {};
  for (const name of new Set(pairs.map(([key]) => key))) {
    const values = pairs.filter(([key]) => key === name).map(([, value]) => value);
    headers[name] = name === 'set-cookie' ? values : values.join(', ');
  }
  const fields = { statusCode: status, statusMessage: statusText, httpVersion: '1.1' };
  const message = refusal ? streamOf(refusal) : new EventEmitter();
  return Object.assign(message, fields, { headers, rawHeaders: pairs.flat() });
}

function streamOf(body: Uint8Array): object {
  const { Readable } = require('node:stream') as typeof import('node:stream');
  return Readable.from([Buffer.from(body)], { objectMode: false });
}

function urlOf(address: unknown): URL {
  if (!URL.canParse(`${address}`)) throw new SyntaxError(`Invalid URL: ${address}`);
  const url = new URL(new URL(`${address}`).href.replace(/^http/, 'ws'));
  if (!/^wss?:$/.test(url.protocol))
    throw new SyntaxError(`The URL's protocol must be one of "ws:", "wss:", "http:", or "https:"`);
  if (url.hash) throw new SyntaxError('The URL contains a fragment identifier');
  return url;
}
