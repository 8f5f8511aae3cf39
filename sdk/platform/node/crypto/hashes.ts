import { Transform, type TransformCallback } from 'node:stream';
import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import { hmac } from '@noble/hashes/hmac.js';
import { md5, ripemd160, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { sha3_224, sha3_256, sha3_384, sha3_512 } from '@noble/hashes/sha3.js';
import type { CHash } from '@noble/hashes/utils.js';
import { toBuffer, toOutput } from '../common/bytes.ts';
import { codedError } from '../common/errors.ts';
import { secretOf } from './keys.ts';

interface State {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
  clone(): State;
}

const algorithms = new Map<string, CHash>(
  Object.entries({
    md5,
    ripemd160,
    rmd160: ripemd160,
    sha1,
    sha224,
    sha256,
    sha384,
    sha512,
    'sha512-224': sha512_224,
    'sha512-256': sha512_256,
    'sha3-224': sha3_224,
    'sha3-256': sha3_256,
    'sha3-384': sha3_384,
    'sha3-512': sha3_512,
    blake2b512: blake2b,
    blake2s256: blake2s,
  }),
);

export class Hash extends Transform {
  #state: State | undefined;

  constructor(algorithm: string | State) {
    super();
    this.#state = typeof algorithm === 'string' ? algorithmOf(algorithm).create() : algorithm;
  }

  update(data: unknown, encoding?: string): this {
    this.#open().update(toBuffer('data', data, encoding));
    return this;
  }

  digest(encoding?: string): Buffer | string {
    const digest = this.#open().digest();
    this.#state = undefined;
    return toOutput(digest, encoding);
  }

  copy(): Hash {
    return new Hash(this.#open().clone());
  }

  override _transform(chunk: Buffer, encoding: string, done: TransformCallback): void {
    this.update(chunk, encoding);
    done();
  }

  /** Of a copy, because `digest` may still be called after a pipe has ended. */
  override _flush(done: TransformCallback): void {
    done(null, this.#state && toOutput(this.#state.clone().digest()));
  }

  #open(): State {
    if (!this.#state) throw codedError('ERR_CRYPTO_HASH_FINALIZED', 'Digest already called');
    return this.#state;
  }
}

export class Hmac extends Hash {
  constructor(name: string, key: unknown) {
    super(hmac.create(algorithmOf(name), secretOf(key)));
  }
}

export function createHash(name: string): Hash {
  return new Hash(algorithmOf(name).create());
}

export function createHmac(name: string, key: unknown): Hmac {
  return new Hmac(name, key);
}

export function hash(name: string, data: unknown, encoding = 'hex'): Buffer | string {
  return toOutput(algorithmOf(name)(toBuffer('data', data)), encoding);
}

export function getHashes(): string[] {
  return [...algorithms.keys()].sort();
}

/** Takes OpenSSL's other spellings too, such as `SHA-256` and `RSA-SHA256`. */
export function algorithmOf(name: string): CHash {
  const plain = String(name)
    .toLowerCase()
    .replace(/^rsa-/, '')
    .replace(/^sha2?-/, 'sha')
    .replace('/', '-');
  const algorithm = algorithms.get(plain);
  if (!algorithm)
    throw codedError('ERR_CRYPTO_INVALID_DIGEST', `Digest method not supported: ${name}`);
  return algorithm;
}
