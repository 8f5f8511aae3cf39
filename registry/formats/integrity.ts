import { createHash } from 'node:crypto';

const STRONGEST_FIRST = ['sha512', 'sha384', 'sha256', 'sha1'];

/** The form in which locks record a tarball's hash. */
export function integrityOf(bytes: Uint8Array, algorithm = 'sha512'): string {
  return `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`;
}

/** The strongest hash that a registry states for a tarball. Old packages have only `shasum`. */
export function strongestHash(dist: { integrity?: string; shasum?: string }): string | undefined {
  const hashes = dist.integrity?.split(/\s+/).map((hash) => hash.replace(/\?.*/, '')) ?? [];
  if (dist.shasum) hashes.push(`sha1-${Buffer.from(dist.shasum, 'hex').toString('base64')}`);
  return STRONGEST_FIRST.flatMap((name) => hashes.filter((it) => it.startsWith(`${name}-`)))[0];
}

/** `integrity` is one hash, as `strongestHash` gives it. */
export function matchesIntegrity(bytes: Uint8Array, integrity: string): boolean {
  const algorithm = STRONGEST_FIRST.find((name) => integrity.startsWith(`${name}-`));
  return algorithm !== undefined && integrityOf(bytes, algorithm) === integrity;
}
