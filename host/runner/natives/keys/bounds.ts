/**
 * Which keys OpenSSL is given. Merely reading another, such as a DSA key or one with a curve of its
 * own, can take seconds. With these, an operation takes at most some tens of milliseconds.
 */
import { refusal } from '../arguments.ts';
import { bodyOf, type Element, fieldsOf, malformed, oidOf, readElement, Tag } from './der.ts';

export const MAX_KEY_BYTES = 32_768;
export const MAX_PASSPHRASE_BYTES = 1024;
export const MAX_PRIVATE_RSA_BITS = 4096;
const MAX_PUBLIC_RSA_BITS = 8192;
const MAX_EXPONENT_BITS = 64;
/** Some generators make one prime a little longer than the other. */
const MAX_PRIME_BITS = MAX_PRIVATE_RSA_BITS / 2 + 128;
const MAX_SCALAR_BITS = 528;

const RSA = /^2a864886f70d0101(?:01|0a)$/;
const EC = '2a8648ce3d0201';
/** The Edwards and Montgomery curves, ML-DSA and ML-KEM. */
const FIXED_SIZE = /^(?:2b65(?:6e|6f|70|71)|60864801650304(?:031[1-3]|040[1-3]))$/;

export const CURVES = new Map([
  ['2b2403030208010107', 'brainpoolP256r1'],
  ['2b240303020801010b', 'brainpoolP384r1'],
  ['2b240303020801010d', 'brainpoolP512r1'],
  ['2a8648ce3d030101', 'prime192v1'],
  ['2a8648ce3d030107', 'prime256v1'],
  ['2b81040021', 'secp224r1'],
  ['2b8104000a', 'secp256k1'],
  ['2b81040022', 'secp384r1'],
  ['2b81040023', 'secp521r1'],
]);

export function unavailable(what: string): Error {
  return refusal('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', `A plugin cannot use ${what}.`);
}

export function asCurve(name: unknown): string {
  const names = [...CURVES.values()];
  if (typeof name !== 'string') throw new TypeError('Expected the name of a curve.');
  if (names.includes(name) || /^P-(?:192|224|256|384|521)$/.test(name)) return name;
  throw refusal('ERR_CRYPTO_INVALID_CURVE', `A plugin's curves are ${names.join(', ')}.`);
}

export function checkSpki([algorithm, key]: Element[]): void {
  if (kindOf(algorithm) === 'rsa')
    checkRsaPublic(fieldsOf(readElement(bodyOf(key, Tag.bits).subarray(1))));
}

export function checkPkcs8([, algorithm, key]: Element[]): void {
  const kind = kindOf(algorithm);
  if (kind === 'fixed') return;
  const fields = fieldsOf(readElement(bodyOf(key, Tag.octets)));
  if (kind === 'rsa') checkRsaPrivate(fields);
  else checkSec1(fields);
}

export function checkRsaPublic([modulus, exponent]: Element[]): void {
  checkBits('an RSA modulus', bodyOf(modulus, Tag.integer), MAX_PUBLIC_RSA_BITS);
  checkBits('an RSA exponent', bodyOf(exponent, Tag.integer), MAX_EXPONENT_BITS);
}

export function checkRsaPrivate([, modulus, exponent, secret, ...factors]: Element[]): void {
  if (factors.length !== 5) throw unavailable('an RSA key that has not two primes');
  checkBits('an RSA exponent', bodyOf(exponent, Tag.integer), MAX_EXPONENT_BITS);
  for (const part of [modulus, secret])
    checkBits('a private RSA key', bodyOf(part, Tag.integer), MAX_PRIVATE_RSA_BITS);
  for (const part of factors) checkBits('an RSA prime', bodyOf(part, Tag.integer), MAX_PRIME_BITS);
}

export function checkRsaJwk(jwk: Record<string, string>, isPrivate: boolean): void {
  const max = isPrivate ? MAX_PRIVATE_RSA_BITS : MAX_PUBLIC_RSA_BITS;
  for (const name of isPrivate ? ['n', 'e', 'd', 'p', 'q', 'dp', 'dq', 'qi'] : ['n', 'e'])
    checkBits('an RSA key', Buffer.from(jwk[name] ?? '', 'base64url'), max);
}

export function checkSec1([, scalar, ...rest]: Element[]): void {
  checkBits('a private EC key', bodyOf(scalar, Tag.octets), MAX_SCALAR_BITS);
  for (const { tag, body } of rest) {
    if (tag === Tag.first) checkCurve(readElement(body));
    else if (tag !== Tag.first + 1) throw malformed();
  }
}

function kindOf(algorithm: Element | undefined): 'rsa' | 'ec' | 'fixed' {
  const [id, parameters] = fieldsOf(algorithm);
  const oid = oidOf(id);
  if (RSA.test(oid)) return 'rsa';
  if (FIXED_SIZE.test(oid)) return 'fixed';
  if (oid !== EC) throw unavailable('this type of key');
  checkCurve(parameters);
  return 'ec';
}

function checkCurve(curve: Element | undefined): void {
  if (curve?.tag !== Tag.oid) throw unavailable('a key with explicit curve parameters');
  asCurve(CURVES.get(oidOf(curve)) ?? '');
}

function checkBits(what: string, number: Buffer, max: number): void {
  const bytes = number.length - (number[0] === 0 ? 1 : 0);
  if (bytes * 8 > max) throw unavailable(`${what} of more than ${max} bits`);
}
