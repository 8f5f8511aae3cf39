import { createPublicKey, verify } from 'node:crypto';
import { z } from 'zod';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { boundedArray } from '../../sdk/parsing/parse.ts';
import { decodeText } from '../formats/text.ts';
import { type SigningKey, signingKeySchema } from '../policy/policy.ts';
import type { Release } from './packument.ts';

export const KEYS_PATH = '-/npm/v1/keys';

const HINT = 'Use a registry that signs its packages, or pin its keys under policy.registries.';
const keysSchema = z.object({ keys: boundedArray(signingKeySchema, 100) });

/** The keys in a registry's reply. With none to be had, nothing from it can be trusted. */
export async function keysFrom(reply: Promise<Buffer>, registry: string): Promise<SigningKey[]> {
  try {
    return keysSchema.parse(JSON.parse(decodeText(await reply))).keys;
  } catch (error) {
    const reason = error instanceof PlugpenError ? messageOf(error) : 'Its reply is not valid';
    const message = `Signatures are required, but ${registry} gave no keys. ${reason}`;
    throw new PlugpenError('SOURCE_DENIED', message, { hint: HINT });
  }
}

/** Throws unless one of `keys` has signed the release's name and version together with `hash`. */
export function verifySignature(release: Release, hash: string, keys: SigningKey[]): void {
  const { integrity = hash, signatures = [] } = release.dist;
  const subject = `${release.name}@${release.version}`;
  if (signatures.length === 0) {
    const message = `${subject} has no registry signature, and the policy requires one`;
    throw new PlugpenError('SOURCE_DENIED', message, { hint: HINT });
  }
  const signed = Buffer.from(`${subject}:${integrity}`);
  // A key that has expired still vouches for what was released before.
  const usable = keys.filter(
    ({ expires }) => !expires || release.publishedAt < Date.parse(expires),
  );
  const isValid = signatures.some(({ keyid, sig }) =>
    usable.some((key) => key.keyid === keyid && isSignature(sig, signed, key)),
  );
  if (isValid && integrity.split(/\s+/).includes(hash)) return;
  const message = `${subject} has no valid signature by a current key of its registry`;
  throw new PlugpenError('INTEGRITY_MISMATCH', message);
}

function isSignature(signature: string, signed: Buffer, { key }: SigningKey): boolean {
  try {
    const publicKey = createPublicKey({
      key: Buffer.from(key, 'base64'),
      format: 'der',
      type: 'spki',
    });
    const bytes = Buffer.from(signature, 'base64');
    return publicKey.asymmetricKeyType === 'ec' && verify('sha256', signed, publicKey, bytes);
  } catch {
    return false;
  }
}
