import { unescape } from 'node:querystring';
import { z } from 'zod';

/** An authority with no host, as libpq allows for a socket: `user:password@:port`. */
const HOSTLESS = /^(postgres(?:ql)?:\/\/)(?:([^:/?#]*)(?::([^/?#]*))?@)?(?::(\d*))?(?=[/?]|$)/i;

/** Gives a URL that `new URL` can parse. */
export const storeUrlSchema = z
  .string({ error: 'expected a postgres:// URL' })
  .overwrite(withParsableAuthority)
  .check(z.url({ protocol: /^postgres(ql)?$/, error: 'expected a postgres:// URL' }));

/** The URL standard allows no user or port without a host, so those become parameters. */
function withParsableAuthority(address: string): string {
  const match = HOSTLESS.exec(address.trim());
  if (!match) return address;
  const [authority, scheme, user, password, port] = match;
  const url = new URL(`${scheme}${address.trim().slice(authority.length)}`);
  for (const [name, value] of Object.entries({ user, password, port })) {
    if (value && !url.searchParams.has(name)) url.searchParams.set(name, unescape(value));
  }
  return url.href;
}
