/** The entries of `permissions.network`: `example.com`, `*.example.com`, either with a port, or `*`. */
import { z } from 'zod';

export const ANY_PUBLIC_HOST = '*';

/** These would let a plugin name one host and talk to another, or take over the connection. */
export const RESERVED_HEADER =
  /^(?:host|connection|keep-alive|upgrade|te|trailer|transfer-encoding|content-length|expect|proxy-.*)$/i;

const PATTERN =
  /^(?<wild>\*\.)?(?<host>[a-z\d_-]+(?:\.[a-z\d_-]+)*|\[[\da-f:]+\])(?::(?<port>[1-9]\d{0,4}|\*))?$/;

/** A host is written as a URL would show it, so that consent is given for what is really reached. */
export const hostPatternSchema = z
  .string()
  .max(270)
  .refine((pattern) => pattern === ANY_PUBLIC_HOST || isWellFormed(pattern), {
    error:
      'expected a host in lower case, such as "api.example.com", "*.example.com" or "example.com:8443"',
  });

/** Without a port, a pattern covers the default one of the URL's scheme. */
export function matchesHost(pattern: string, url: URL): boolean {
  const { wild, host, port } = PATTERN.exec(pattern)?.groups ?? {};
  if (host === undefined) return false;
  const name = url.hostname.replace(/\.$/, '');
  if (wild ? !name.endsWith(`.${host}`) : name !== host) return false;
  if (port === undefined) return url.port === '';
  return port === '*' || port === (url.port || (url.protocol === 'https:' ? '443' : '80'));
}

function isWellFormed(pattern: string): boolean {
  const { wild, host, port } = PATTERN.exec(pattern)?.groups ?? {};
  if (host === undefined || Number(port) > 65_535) return false;
  if (wild && !/\.[a-z]/.test(host)) return false;
  return URL.canParse(`http://${host}`) && new URL(`http://${host}`).hostname === host;
}
