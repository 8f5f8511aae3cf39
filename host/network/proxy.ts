import http from 'node:http';
import https from 'node:https';
import { isIP, isIPv6, type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { PlugpenError } from '../../sdk/errors.ts';

const TIMEOUT_MS = 10_000;

/**
 * Asks a proxy for a connection to a host. Plain HTTP is tunnelled too, so that no answer of the
 * proxy's own, which may quote its credentials, can become a plugin's response.
 */
export function tunnel(
  proxy: URL,
  hostname: string,
  port: number,
  signal?: AbortSignal,
): Promise<Socket> {
  const target = `${isIPv6(hostname) ? `[${hostname}]` : hostname}:${port}`;
  const host = bare(proxy.hostname);
  return new Promise((resolve, reject) => {
    const request = (proxy.protocol === 'https:' ? https : http).request({
      method: 'CONNECT',
      host,
      port: proxy.port,
      path: target,
      headers: { host: target, connection: 'keep-alive', ...credentialsOf(proxy) },
      // Node would check the proxy's certificate against the Host header.
      servername: isIP(host) ? '' : host,
      agent: false,
      signal,
    });
    const fail = (why: string): void => {
      clearTimeout(timer);
      request.destroy();
      reject(new PlugpenError('NETWORK_FAILED', `The proxy ${why}.`));
    };
    const timer = setTimeout(fail, TIMEOUT_MS, 'did not answer in time').unref();
    request.on('error', ({ code }: NodeJS.ErrnoException) => fail(`failed (${code})`));
    request.on('connect', ({ statusCode = 0 }, socket, head) => {
      if (statusCode < 200 || statusCode > 299) {
        socket.destroy();
        return fail(`refused the connection (status ${statusCode})`);
      }
      clearTimeout(timer);
      if (head.length > 0) socket.unshift(head);
      // Its next owner listens for errors only a moment later.
      resolve(socket.on('error', () => {}).setKeepAlive(true, 60_000));
    });
    request.end();
  });
}

/** A URL's host name without the brackets of an IPv6 address. */
export function bare(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, '');
}

function credentialsOf({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const pair = Buffer.from(`${unescape(username)}:${unescape(password)}`);
  return { 'proxy-authorization': `Basic ${pair.toString('base64')}` };
}
