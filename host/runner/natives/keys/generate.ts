import { generateKeyPair, generateKeyPairSync, type KeyPairKeyObjectResult } from 'node:crypto';
import { promisify } from 'node:util';
import type { KeyData } from '../../../../sdk/platform/node/crypto/wire.ts';
import { asFields, asText, plainOptions } from '../arguments.ts';
import { asCurve, MAX_PRIVATE_RSA_BITS, unavailable } from './bounds.ts';
import { describeKey } from './read.ts';

const FIXED_SIZE = /^(?:(?:ed|x)(?:25519|448)|ml-dsa-\d+|ml-kem-\d+)$/;
const RSA_OPTIONS = 'modulusLength publicExponent hashAlgorithm mgf1HashAlgorithm saltLength';

/** Any type but RSA, so it takes a few milliseconds. */
export function generateQuickPair(args: unknown): KeyData {
  const fields = asFields(args);
  const type = asText(fields.type, 64);
  if (type !== 'ec' && !FIXED_SIZE.test(type)) throw unavailable(`keys of the type ${type} here`);
  if (fields.paramEncoding === 'explicit') throw unavailable('explicit curve parameters');
  const options = type === 'ec' ? { namedCurve: asCurve(fields.namedCurve) } : {};
  const pair: KeyPairKeyObjectResult = Reflect.apply(generateKeyPairSync, null, [type, options]);
  return describeKey(pair.privateKey);
}

export async function generateRsaPair(args: unknown): Promise<KeyData> {
  const type = asFields(args).type === 'rsa-pss' ? 'rsa-pss' : 'rsa';
  const options = plainOptions(args, RSA_OPTIONS.split(' '));
  if (Number(options.modulusLength) > MAX_PRIVATE_RSA_BITS)
    throw unavailable(`a private RSA key of more than ${MAX_PRIVATE_RSA_BITS} bits`);
  // With an even exponent, the search for primes would never end.
  const exponent = Number(options.publicExponent ?? 65_537);
  if (exponent < 3 || exponent % 2 !== 1) throw new RangeError('The exponent must be odd.');
  const generate = promisify(generateKeyPair);
  const pair: KeyPairKeyObjectResult = await Reflect.apply(generate, null, [type, options]);
  return describeKey(pair.privateKey);
}
