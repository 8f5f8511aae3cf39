/** What went wrong with PostgreSQL, and what to do about it. Never quotes the URL or its password. */
import { messageOf, PlugpenError } from '../../../sdk/errors.ts';

/** The first pattern that matches the failure's message gives the hint. */
const REMEDIES: [RegExp, string][] = [
  [
    /self.signed certificate|unable to (verify the first|get (local )?issuer) certificate/,
    "Add `sslmode=verify-full&sslrootcert=<file>` to the store's URL, with the certificate of the authority that signed the server's. To encrypt without checking the server, use `sslmode=no-verify`.",
  ],
  [
    /does not match certificate's/,
    "Use a host name that the server's certificate lists, or give the server one for this name.",
  ],
  [
    /certificate (has expired|is not yet valid)|alert certificate expired/,
    "Renew the certificate, or correct this machine's clock.",
  ],
  [
    /does not support SSL/,
    "Turn TLS on in the server, or put `sslmode=disable` in the store's URL.",
  ],
  [
    /no encryption|SSL off|SSL required/,
    "If the server takes only TLS, add `sslmode=verify-full` to the store's URL. Otherwise allow this host and user in pg_hba.conf.",
  ],
  [
    /valid client certificate|certificate authentication failed|alert (unknown ca|bad cert|certificate req)/,
    "Add `sslcert=<file>&sslkey=<file>` to the store's URL, with a certificate for this user from an authority that the server trusts.",
  ],
  [
    /E(NOENT|ACCES|ISDIR): |key values mismatch|PEM routines|DECODER routines|bad decrypt/,
    "Check `sslrootcert`, `sslcert` and `sslkey` in the store's URL: each must be a readable PEM file, and the key must be the certificate's and have no passphrase.",
  ],
  [
    /unsupported startup parameter/,
    "The pooler refuses that parameter. Take it out of the store's URL or PGOPTIONS, and set it with ALTER ROLE.",
  ],
  [
    /query_wait_timeout|Query read timeout|no connection came free/,
    'Check that PostgreSQL answers. A pooler must have room for nine connections from a process with one host, and 17 from one with more.',
  ],
];
const GENERAL_REMEDY =
  "Check that PostgreSQL is running, and the store's URL. A running host recovers by itself.";

export function storeError(cause: unknown): PlugpenError {
  if (cause instanceof PlugpenError) return cause;
  const why = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
  const hint = REMEDIES.find(([pattern]) => pattern.test(why))?.[1] ?? GENERAL_REMEDY;
  return new PlugpenError('STORE_FAILED', `The database failed: ${why}`, { hint, cause });
}
