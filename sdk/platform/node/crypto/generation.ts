import { native, nativeAsync } from '../../../guest/core.ts';
import { withCallback } from '../common/callback.ts';
import { checkFunction, checkInteger, codedError } from '../common/errors.ts';
import { createPrivateKey, createPublicKey, createSecretKey } from './keys.ts';
import { KeyObject, type Options } from './keys.ts';
import { randomBytes } from './random.ts';
import { generateRsaJwk } from './rsa-generation.ts';
import type { KeyData } from './wire.ts';

type Pair = Record<'publicKey' | 'privateKey', unknown>;

export const generation = {
  generateKeyPair: Object.assign(generateKeyPair, {
    [Symbol.for('nodejs.util.promisify.custom')]: generateKeyPairAsync,
  }),
  generateKeyPairSync,
  generateKey: withCallback(generateKeySync),
  generateKeySync,
};

function generateKeyPairSync(type: string, options: Options = {}): Pair {
  if (type !== 'rsa')
    return pairOf(new KeyObject(native<KeyData>('key.generate', request(type, options))), options);
  const key = generateRsaJwk(options.modulusLength, options.publicExponent);
  return pairOf(createPrivateKey({ key, format: 'jwk' }), options);
}

async function generateKeyPairAsync(type: string, options: Options = {}): Promise<Pair> {
  if (type !== 'rsa' && type !== 'rsa-pss') return generateKeyPairSync(type, options);
  const data = await nativeAsync<KeyData>('key.generateRsa', request(type, options));
  return pairOf(new KeyObject(data), options);
}

function generateKeyPair(type: string, ...rest: unknown[]): void {
  const callback = rest.pop() as (error: unknown, ...keys: unknown[]) => void;
  checkFunction('callback', callback);
  withCallback(generateKeyPairAsync)(type, rest[0], (error: unknown, pair?: Pair) =>
    callback(error, pair?.publicKey, pair?.privateKey),
  );
}

function request(type: string, options: Options): Options {
  const plain = Object.entries(options).filter(([, value]) => Object(value) !== value);
  return { ...Object.fromEntries(plain), type };
}

function pairOf(privateKey: KeyObject, options: Options): Pair {
  const encoded = (key: KeyObject, encoding: unknown): unknown =>
    encoding ? key.export(encoding as Options) : key;
  return {
    publicKey: encoded(createPublicKey(privateKey), options.publicKeyEncoding),
    privateKey: encoded(privateKey, options.privateKeyEncoding),
  };
}

function generateKeySync(type: string, { length }: Options): KeyObject {
  const bits = checkInteger('options.length', length, 8, 2 ** 31 - 1);
  if (type === 'hmac' || (type === 'aes' && [128, 192, 256].includes(bits)))
    return createSecretKey(randomBytes(Math.floor(bits / 8)));
  const message = 'A key is of the type hmac, or aes with 128, 192 or 256 bits.';
  throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
}
