import * as constants from 'unenv/node/internal/crypto/constants';
import { unsupported } from './common/errors.ts';
import { withLazy } from './common/lazy.ts';
import { ciphers } from './crypto/ciphers.ts';
import { derivation } from './crypto/derivation.ts';
import { createHash, createHmac, getHashes, hash, Hash, Hmac } from './crypto/hashes.ts';
import { createSecretKey, KeyObject, timingSafeEqual } from './crypto/keys.ts';
import { random } from './crypto/random.ts';

const ASYMMETRIC = `createPublicKey createPrivateKey generateKeyPair generateKeyPairSync createSign
  createVerify sign verify Sign Verify publicEncrypt publicDecrypt privateEncrypt privateDecrypt
  createECDH ECDH createDiffieHellman createDiffieHellmanGroup getDiffieHellman diffieHellman
  DiffieHellman X509Certificate generateKey generateKeySync generatePrime generatePrimeSync
  checkPrime checkPrimeSync`;

export default withLazy(
  {
    constants: { ...constants },
    createHash,
    createHmac,
    getHashes,
    hash,
    Hash,
    Hmac,
    createSecretKey,
    KeyObject,
    timingSafeEqual,
    getCurves: (): string[] => [],
    getFips: (): number => 0,
    ...random,
    ...derivation,
    ...ciphers,
    ...unsupported('crypto', ASYMMETRIC, 'Use crypto.subtle.'),
  },
  { webcrypto: () => crypto, subtle: () => crypto.subtle },
);
