import { Buffer } from 'node:buffer';
import { toBuffer } from '../common/bytes.ts';
import { codedError } from '../common/errors.ts';

/** A secret key. Public and private keys are left to `crypto.subtle`. */
export class KeyObject {
  readonly #secret: Buffer;

  constructor(secret: Buffer) {
    this.#secret = Buffer.from(secret);
  }

  get type(): string {
    return 'secret';
  }

  get symmetricKeySize(): number {
    return this.#secret.length;
  }

  get [Symbol.toStringTag](): string {
    return 'KeyObject';
  }

  export(options?: { format?: string }): Buffer | object {
    if (options?.format === 'jwk') return { kty: 'oct', k: this.#secret.toString('base64url') };
    return Buffer.from(this.#secret);
  }

  equals(other: KeyObject): boolean {
    return (
      this.symmetricKeySize === other.symmetricKeySize &&
      timingSafeEqual(this.#secret, other.#secret)
    );
  }
}

export function createSecretKey(key: unknown, encoding?: string): KeyObject {
  const secret = toBuffer('key', key, encoding);
  // Token libraries fall back to this when `createPublicKey` throws, as it always does here. With a
  // public key as the secret, they would accept tokens that anyone can sign.
  if (secret.includes('-----BEGIN ')) {
    const message = 'A PEM key is not a secret key. Use crypto.subtle for public and private keys.';
    throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
  }
  return new KeyObject(secret);
}

export function secretOf(key: unknown): Buffer {
  return toBuffer('key', key instanceof KeyObject ? key.export() : key);
}

export function timingSafeEqual(first: unknown, second: unknown): boolean {
  const a = toBuffer('buf1', first);
  const b = toBuffer('buf2', second);
  if (a.length !== b.length) {
    const message = 'Input buffers must have the same byte length';
    throw codedError('ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH', message, RangeError);
  }
  return a.reduce((difference, byte, i) => difference | (byte ^ (b[i] as number)), 0) === 0;
}
