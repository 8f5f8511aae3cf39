/** Public and private keys for `node:crypto`. Each call brings its keys, which are checked anew. */
import crypto from 'node:crypto';
import { MAX_SIGNED_BYTES } from '../../../sdk/platform/node/crypto/wire.ts';
import { asBytes, asFields, asText, plainOptions } from './arguments.ts';
import { asCurve, CURVES, MAX_PASSPHRASE_BYTES } from './keys/bounds.ts';
import { generateQuickPair, generateRsaPair } from './keys/generate.ts';
import { describeKey, readKey } from './keys/read.ts';
import type { Native, Natives } from './native.ts';
import { fromWire, toWire } from './web/crypto-keys.ts';

const MAX_BLOCK_BYTES = 8192;
const MAX_POINT_BYTES = 256;

type Fields = Record<string, unknown>;
type KeyType = 'public' | 'private';

export const keyNatives: Natives = {
  sync: {
    'key.curves': () => [...CURVES.values()],
    'key.generate': generateQuickPair,
    'key.read': withFields(({ key, type }) => describeKey(readKey(key, asType(type)))),
    'key.export': withFields(exportKey),
    'key.toCryptoKey': withFields(toCryptoKey),
    'key.sign': withFields((args) => crypto.sign(...signing(args, 'private'))),
    'key.verify': withFields((args) =>
      crypto.verify(...signing(args, 'public'), asBytes(args.signature, MAX_SIGNED_BYTES)),
    ),
    'key.publicEncrypt': rsa(crypto.publicEncrypt, 'public'),
    'key.publicDecrypt': rsa(crypto.publicDecrypt, 'public'),
    'key.privateEncrypt': rsa(crypto.privateEncrypt, 'private'),
    'key.privateDecrypt': rsa(crypto.privateDecrypt, 'private'),
    'key.agree': withFields(({ privateKey, publicKey }) =>
      crypto.diffieHellman({
        privateKey: readKey(privateKey, 'private'),
        publicKey: readKey(publicKey, 'public'),
      }),
    ),
    'ecdh.pair': withFields((args) => {
      const ecdh = ecdhOf(args);
      return { secret: ecdh.getPrivateKey(), point: ecdh.getPublicKey() };
    }),
    'ecdh.agree': withFields((args) =>
      ecdhOf(args).computeSecret(asBytes(args.point, MAX_POINT_BYTES)),
    ),
    'ecdh.convert': withFields(({ point, curve, format }) =>
      crypto.ECDH.convertKey(
        asBytes(point, MAX_POINT_BYTES),
        asCurve(curve),
        undefined,
        undefined,
        asText(format, 64) as 'compressed',
      ),
    ),
  },
  async: { 'key.generateRsa': generateRsaPair },
};

function withFields(work: (args: Fields) => unknown): Native {
  return (args) => work(asFields(args));
}

function asType(type: unknown): KeyType {
  return type === 'private' ? 'private' : 'public';
}

/** An encrypted export has OpenSSL's fixed 2,048 iterations. */
function exportKey({ key, type, options }: Fields): unknown {
  const object = readKey(key, asType(type));
  const settings = {
    ...plainOptions(options, ['format', 'type', 'cipher']),
    ...bytesOption(options, 'passphrase', MAX_PASSPHRASE_BYTES),
  };
  return Reflect.apply(object.export, object, [settings]);
}

function toCryptoKey(wire: Fields): unknown {
  if (wire.type !== 'secret') readKey({ format: 'der', key: wire.material }, asType(wire.type));
  return toWire(fromWire(wire) as crypto.webcrypto.CryptoKey);
}

function signing(
  { algorithm, data, key, options }: Fields,
  type: KeyType,
): [string | null, Uint8Array, crypto.SignKeyObjectInput] {
  return [
    algorithm === undefined || algorithm === null ? null : asText(algorithm, 64),
    asBytes(data, MAX_SIGNED_BYTES),
    {
      ...plainOptions(options, ['padding', 'saltLength', 'dsaEncoding']),
      ...bytesOption(options, 'context', MAX_BLOCK_BYTES),
      key: readKey(key, type),
    },
  ];
}

function rsa(work: (key: crypto.RsaPrivateKey, data: Uint8Array) => Buffer, type: KeyType): Native {
  return withFields(({ key, data, options }) => {
    const settings = {
      ...plainOptions(options, ['padding', 'oaepHash']),
      ...bytesOption(options, 'oaepLabel', MAX_BLOCK_BYTES),
    };
    return work({ ...settings, key: readKey(key, type) }, asBytes(data, MAX_BLOCK_BYTES));
  });
}

function bytesOption(options: unknown, name: string, max: number): Record<string, Uint8Array> {
  const value = asFields(options)[name];
  return value === undefined ? {} : { [name]: asBytes(value, max) };
}

function ecdhOf({ curve, secret }: Fields): crypto.ECDH {
  const ecdh = crypto.createECDH(asCurve(curve));
  if (secret === undefined) ecdh.generateKeys();
  else ecdh.setPrivateKey(asBytes(secret, MAX_POINT_BYTES));
  return ecdh;
}
