import { readFile, stat } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import { badNpmConfig, keysFor, type NpmConfig } from './npm-config.ts';

const MAX_PEM_BYTES = 1024 * 1024;

export interface ClientCertificate {
  cert: string;
  key: string;
}

/** The `certfile` and `keyfile` for a URL's path or the nearest above it, or `cert` and `key`. */
export async function clientCertificate(
  url: URL,
  config: NpmConfig,
): Promise<ClientCertificate | undefined> {
  if (url.protocol !== 'https:') return undefined;
  for (const at of keysFor(url)) {
    const [certfile, keyfile] = [config[`${at}:certfile`], config[`${at}:keyfile`]];
    if (typeof certfile !== 'string' || typeof keyfile !== 'string') continue;
    const pair = { cert: await readPem(certfile), key: await readPem(keyfile) };
    return checked(pair, `${certfile} and ${keyfile}`);
  }
  const { cert, key } = config;
  if (!cert || !key || typeof cert !== 'string' || typeof key !== 'string') return undefined;
  return checked({ cert, key }, '"cert" and "key"');
}

async function readPem(file: string): Promise<string> {
  const stats = await stat(file).catch(() => undefined);
  const fits = stats?.isFile() && stats.size <= MAX_PEM_BYTES;
  const text = fits && (await readFile(file, 'utf8').catch(() => undefined));
  if (!text) throw badNpmConfig(`${file}, of a client certificate, is not a readable PEM file`);
  return text;
}

function checked(pair: ClientCertificate, source: string): ClientCertificate {
  try {
    createSecureContext(pair);
    return pair;
  } catch {
    throw badNpmConfig(`${source} are not a PEM certificate and its unencrypted key`);
  }
}
