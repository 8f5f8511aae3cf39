import * as constants from 'unenv/node/internal/crypto/constants';
import { withLazy } from './common/lazy.ts';
import { agreement } from './crypto/agreement.ts';
import { ciphers } from './crypto/ciphers.ts';
import { derivation } from './crypto/derivation.ts';
import { generation } from './crypto/generation.ts';
import { createHash, createHmac, getHashes, hash, Hash, Hmac } from './crypto/hashes.ts';
import {
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  KeyObject,
  timingSafeEqual,
} from './crypto/keys.ts';
import { random } from './crypto/random.ts';
import { rsaEncryption } from './crypto/rsa-encryption.ts';
import { signatures } from './crypto/signatures.ts';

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
    createPublicKey,
    createPrivateKey,
    KeyObject,
    timingSafeEqual,
    getFips: (): number => 0,
    ...random,
    ...derivation,
    ...ciphers,
    ...generation,
    ...signatures,
    ...rsaEncryption,
    ...agreement,
  },
  { webcrypto: () => crypto, subtle: () => crypto.subtle },
);
