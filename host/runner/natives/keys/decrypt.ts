/** Keys are decrypted here and not by OpenSSL, so that the effort and the key inside are checked. */
import { createDecipheriv, createHash, getCipherInfo, pbkdf2Sync } from 'node:crypto';
import { asBytes, refusal } from '../arguments.ts';
import { MAX_PASSPHRASE_BYTES, unavailable } from './bounds.ts';
import { bodyOf, type Element, fieldsOf, oidOf, readElement, Tag } from './der.ts';

const MAX_ITERATIONS = 32_768;
const PBES2 = '2a864886f70d01050d';
const PBKDF2 = '2a864886f70d01050c';

const DIGESTS = new Map([
  ['2a864886f70d0207', 'sha1'],
  ['2a864886f70d0208', 'sha224'],
  ['2a864886f70d0209', 'sha256'],
  ['2a864886f70d020a', 'sha384'],
  ['2a864886f70d020b', 'sha512'],
]);

const CIPHERS = new Map([
  ['608648016503040102', 'aes-128-cbc'],
  ['608648016503040116', 'aes-192-cbc'],
  ['60864801650304012a', 'aes-256-cbc'],
  ['2a864886f70d0307', 'des-ede3-cbc'],
]);

export function decryptPkcs8([algorithm, data]: Element[], passphrase: unknown): Buffer {
  const [scheme, parameters] = fieldsOf(algorithm);
  if (oidOf(scheme) !== PBES2) throw unavailable('a key that is not encrypted with PBES2');
  const [derivation, encryption] = fieldsOf(parameters);
  const [method, settings] = fieldsOf(derivation);
  if (oidOf(method) !== PBKDF2) throw unavailable('a key that is not encrypted with PBKDF2');

  const [salt, count, ...rest] = fieldsOf(settings);
  const iterations = Number.parseInt(bodyOf(count, Tag.integer).toString('hex'), 16);
  if (!(iterations <= MAX_ITERATIONS))
    throw unavailable(`a key that is encrypted with more than ${MAX_ITERATIONS} iterations`);
  const hmac = rest.find(({ tag }) => tag === Tag.sequence);
  const digest = hmac ? DIGESTS.get(oidOf(fieldsOf(hmac)[0])) : 'sha1';
  if (!digest) throw unavailable('a key that is encrypted with this digest');

  const [cipher, iv] = fieldsOf(encryption);
  const name = CIPHERS.get(oidOf(cipher)) ?? '';
  const secret = asPassphrase(passphrase);
  const key = pbkdf2Sync(secret, bodyOf(salt, Tag.octets), iterations, keyLength(name), digest);
  return decrypt(name, key, bodyOf(iv, Tag.octets), bodyOf(data, Tag.octets));
}

/** OpenSSL's older form, with a `DEK-Info` header. */
export function decryptPem(info: string, data: Buffer, passphrase: unknown): Buffer {
  const [name = '', hex = ''] = info.toLowerCase().split(',');
  const iv = Buffer.from(hex, 'hex');
  const seed = Buffer.concat([asPassphrase(passphrase), iv.subarray(0, 8)]);
  const first = createHash('md5').update(seed).digest();
  const second = createHash('md5').update(first).update(seed).digest();
  return decrypt(name, Buffer.concat([first, second], keyLength(name)), iv, data);
}

function keyLength(cipher: string): number {
  const info = [...CIPHERS.values()].includes(cipher) && getCipherInfo(cipher);
  if (!info) throw unavailable('a key that is not encrypted with AES or Triple DES in CBC mode');
  return info.keyLength;
}

function asPassphrase(passphrase: unknown): Uint8Array {
  if (passphrase !== undefined) return asBytes(passphrase, MAX_PASSPHRASE_BYTES);
  throw refusal('ERR_MISSING_PASSPHRASE', 'Passphrase required for encrypted key');
}

function decrypt(cipher: string, key: Buffer, iv: Buffer, data: Buffer): Buffer {
  try {
    const decipher = createDecipheriv(cipher, key, iv);
    return readElement(Buffer.concat([decipher.update(data), decipher.final()])).whole;
  } catch {
    throw refusal('ERR_OSSL_BAD_DECRYPT', 'The passphrase does not decrypt the key.');
  }
}
