import { Buffer } from 'node:buffer';
import { native } from '../../../guest/core.ts';
import type { WireKey } from '../../web/subtle/wire.ts';
import { toBuffer } from '../common/bytes.ts';
import { codedError, invalidType } from '../common/errors.ts';
import type { KeyData, KeySource } from './wire.ts';

export type Options = Record<string, unknown>;
type Data = Partial<Omit<KeyData, 'type'>> & Pick<WireKey, 'type' | 'material'>;

const subtle = (): typeof import('../../web/subtle.ts') => require('../../web/subtle.ts');
let dataOf: (key: KeyObject) => Data;

export class KeyObject {
  readonly #data: Data;

  static {
    dataOf = (key) => key.#data;
  }

  constructor(data: Data) {
    if (!data?.material) throw invalidType('handle', 'a key from one of the create functions');
    this.#data = data;
  }

  static from(key: unknown): KeyObject {
    if (!(key instanceof subtle().CryptoKey)) throw invalidType('key', 'an instance of CryptoKey');
    const { type, material } = subtle().unwrapCryptoKey(key);
    if (type === 'secret') return new KeyObject({ type, material });
    return readKey({ format: 'der', key: material }, type);
  }

  get type(): WireKey['type'] {
    return this.#data.type;
  }

  get symmetricKeySize(): number | undefined {
    return this.type === 'secret' ? this.#data.material.length : undefined;
  }

  get asymmetricKeyType(): string | undefined {
    return this.#data.asymmetricKeyType;
  }

  get asymmetricKeyDetails(): object | undefined {
    return this.#data.asymmetricKeyDetails;
  }

  get [Symbol.toStringTag](): string {
    return 'KeyObject';
  }

  export(options?: Options): Buffer | string | object {
    if (this.type === 'secret') {
      const secret = Buffer.from(this.#data.material);
      return options?.format === 'jwk' ? { kty: 'oct', k: secret.toString('base64url') } : secret;
    }
    if (typeof options !== 'object' || !options) throw invalidType('options', 'of type object');
    const { format, type, cipher } = options;
    const result = native<Uint8Array | string | object>('key.export', {
      key: sourceOf(this, this.type),
      type: this.type,
      options: { format, type, cipher, passphrase: optionalBytes(options, 'passphrase') },
    });
    return result instanceof Uint8Array ? toBuffer('key', result) : result;
  }

  equals(other: KeyObject): boolean {
    if (!(other instanceof KeyObject)) throw invalidType('otherKeyObject', 'a KeyObject');
    const [mine, theirs] = [this.#data.material, other.#data.material];
    return (
      this.type === other.type && mine.length === theirs.length && timingSafeEqual(mine, theirs)
    );
  }

  toCryptoKey(algorithm: unknown, extractable: boolean, usages: string[]): object {
    const { type, material } = this.#data;
    const wanted = { type, material, algorithm, extractable, usages };
    return subtle().wrapCryptoKey(native<WireKey>('key.toCryptoKey', wanted));
  }
}

export function createSecretKey(key: unknown, encoding?: string): KeyObject {
  const secret = toBuffer('key', key, encoding);
  // Token libraries fall back to this when `createPublicKey` throws, as it does for more keys here
  // than in Node. With a public key as the secret, they would accept tokens that anyone can sign.
  if (secret.includes('-----BEGIN ')) {
    const message = 'A PEM key is not a secret key. Use createPublicKey or createPrivateKey.';
    throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
  }
  return new KeyObject({ type: 'secret', material: Buffer.from(secret) });
}

export function createPublicKey(key: unknown): KeyObject {
  if (key instanceof KeyObject && key.type === 'public') throw wrongType(key, 'private');
  return readKey(sourceOf(key, 'public'), 'public');
}

export function createPrivateKey(key: unknown): KeyObject {
  if (key instanceof KeyObject) throw invalidType('key', 'a string, bytes or an object with a key');
  return readKey(sourceOf(key, 'private'), 'private');
}

/** Takes a key in any of Node's forms, alone or as the `key` of an object of options. */
export function sourceOf(input: unknown, wanted: KeyData['type']): KeySource {
  const options = optionsOf(input);
  const { key = input, format = 'pem' } = options;
  const object = asKeyObject(key);
  if (object) {
    if (object.type !== 'private' && object.type !== wanted) throw wrongType(object, wanted);
    return { format: 'der', key: dataOf(object).material };
  }
  if (format === 'jwk') {
    if (typeof key !== 'object' || !key) throw invalidType('key.key', 'of type object');
    return { format, key: { ...key } };
  }
  const bytes = toBuffer('key', key, options.encoding as string | undefined);
  return { format, key: bytes, passphrase: optionalBytes(options, 'passphrase') };
}

export function optionsOf(input: unknown): Options {
  return typeof input === 'object' && input && 'key' in input ? input : {};
}

export function optionalBytes(options: Options, name: string): Buffer | undefined {
  const value = options[name] ?? undefined;
  const encoding = options.encoding as string | undefined;
  return value === undefined ? undefined : toBuffer(name, value, encoding);
}

export function secretOf(key: unknown): Buffer {
  const object = asKeyObject(key);
  if (object && object.type !== 'secret') throw wrongType(object, 'secret');
  return toBuffer('key', object ? object.export() : key);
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

function readKey(key: KeySource, type: KeyData['type']): KeyObject {
  return new KeyObject(native<KeyData>('key.read', { key, type }));
}

function asKeyObject(key: unknown): KeyObject | undefined {
  if (key instanceof KeyObject) return key;
  const isCryptoKey = Object.prototype.toString.call(key) === '[object CryptoKey]';
  return isCryptoKey ? KeyObject.from(key) : undefined;
}

function wrongType(key: KeyObject, expected: string): Error {
  const message = `Invalid key object type ${key.type}, expected ${expected}.`;
  return codedError('ERR_CRYPTO_INVALID_KEY_OBJECT_TYPE', message, TypeError);
}
