/** Keys on their way between an isolate and the runner's Web Crypto. */
import {
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  KeyObject,
  type webcrypto,
} from 'node:crypto';
import type { WireKey } from '../../../../sdk/platform/web/subtle/wire.ts';
import { asBytes, asList } from '../arguments.ts';

/** Room for RSA of 8,192 bits. The time that a key can take grows with the cube of its size. */
const MAX_KEY_PAIR_BYTES = 5120;
const MAX_USAGES = 64;

/**
 * The start of a PKCS #8 key for RSA, EC, the Edwards and Montgomery curves, ML-DSA or ML-KEM, in
 * hexadecimal. Merely reading one of another kind, such as DSA, can take seconds.
 */
const PKCS8_OF_WEB_CRYPTO =
  /^30(?:[0-7].|81..|82....)02010[01]30(?:[0-7].|81..|82....)06(?:092a864886f70d0101|072a8648ce3d0201|032b65|0960864801650304(?:031[1-3]|04))/;

/**
 * A key may spell its curve out, beginning with the type of its field. Reading a point over a field
 * of the sender's choice can take long, so it must be that of P-256, P-384 or P-521.
 */
const FOREIGN_FIELD =
  /^(?:..)*?2a8648ce3d01(?:02|01(?!022100f{8}0{7}10{24}f{24}|023100f{63}ef{8}0{16}f{8}|024201f{130}))/;

export function toWire(key: webcrypto.CryptoKey): WireKey {
  const { type, extractable, algorithm, usages } = key;
  const object = KeyObject.from(key);
  const material =
    type === 'secret'
      ? object.export()
      : object.export({ format: 'der', type: type === 'public' ? 'spki' : 'pkcs8' });
  if (type !== 'secret') asBytes(material, MAX_KEY_PAIR_BYTES);
  return { type, extractable, algorithm: { ...algorithm }, usages, material };
}

export function fromWire(wire: unknown): unknown {
  const { type, extractable, algorithm, usages, material } = Object(wire) as Record<
    string,
    unknown
  >;
  // Node 24 has this method; the types are Node 20's.
  const object = keyObject(type, material) as KeyObject & {
    toCryptoKey(...args: unknown[]): unknown;
  };
  return object.toCryptoKey(algorithm, extractable, asList(usages, MAX_USAGES));
}

export function checkPkcs8(data: unknown): Buffer {
  const der = checkKeyPair(data);
  if (PKCS8_OF_WEB_CRYPTO.test(der.toString('hex', 0, 32))) return der;
  throw new DOMException('Invalid keyData', 'DataError');
}

/** What holds for public and private keys alike. */
export function checkKeyPair(data: unknown): Buffer {
  const der = Buffer.from(asBytes(data, MAX_KEY_PAIR_BYTES));
  if (FOREIGN_FIELD.test(der.toString('hex')))
    throw new DOMException('Invalid keyData', 'DataError');
  return der;
}

function keyObject(type: unknown, material: unknown): KeyObject {
  if (type === 'secret') return createSecretKey(asBytes(material, Infinity));
  if (type === 'private')
    return createPrivateKey({ key: checkPkcs8(material), format: 'der', type: 'pkcs8' });
  return createPublicKey({ key: checkKeyPair(material), format: 'der', type: 'spki' });
}
