import { hkdf } from '@noble/hashes/hkdf.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { scrypt } from '@noble/hashes/scrypt.js';
import { toBuffer } from '../common/bytes.ts';
import { withCallback } from '../common/callback.ts';
import { checkInteger, codedError } from '../common/errors.ts';
import { algorithmOf } from './hashes.ts';
import { secretOf } from './keys.ts';

type Pbkdf2 = [password: unknown, salt: unknown, rounds: number, length: number, digest: string];
type ScryptOptions = Partial<
  Record<'N' | 'r' | 'p' | 'cost' | 'blockSize' | 'parallelization' | 'maxmem', number>
>;

const MAX_INT = 2 ** 31 - 1;

export const derivation = {
  pbkdf2Sync,
  pbkdf2: withCallback(pbkdf2Natively),
  scryptSync,
  scrypt: withCallback(scryptSync),
  hkdfSync,
  hkdf: withCallback(hkdfSync),
};

function pbkdf2Sync(...[password, salt, rounds, length, digest]: Pbkdf2): Buffer {
  const options = {
    c: checkInteger('iterations', rounds, 1, MAX_INT),
    dkLen: checkInteger('keylen', length, 1, MAX_INT),
  };
  return toBuffer(
    'key',
    pbkdf2(algorithmOf(digest), secretOf(password), toBuffer('salt', salt), options),
  );
}

/** `crypto.subtle` takes a fraction of the CPU time, for the digests that it has. */
async function pbkdf2Natively(...args: Pbkdf2): Promise<Buffer> {
  const [password, salt, iterations, length, digest] = args;
  const bits = /^sha-?(1|256|384|512)$/i.exec(digest)?.[1];
  if (!bits) return pbkdf2Sync(...args);
  const key = await crypto.subtle.importKey(
    'raw',
    new Uint8Array(secretOf(password)),
    'PBKDF2',
    false,
    ['deriveBits'],
  );
  const algorithm = {
    name: 'PBKDF2',
    hash: `SHA-${bits}`,
    salt: new Uint8Array(toBuffer('salt', salt)),
    iterations,
  };
  return toBuffer('key', await crypto.subtle.deriveBits(algorithm, key, length * 8));
}

function scryptSync(
  password: unknown,
  salt: unknown,
  dkLen: number,
  options: ScryptOptions = {},
): Buffer {
  const N = options.N ?? options.cost ?? 16_384;
  const r = options.r ?? options.blockSize ?? 8;
  const p = options.p ?? options.parallelization ?? 1;
  if (128 * r * (N + p + 2) > (options.maxmem ?? 32 * 2 ** 20)) {
    const message = 'Invalid scrypt params: memory limit exceeded';
    throw codedError('ERR_CRYPTO_INVALID_SCRYPT_PARAMS', message, RangeError);
  }
  return toBuffer('key', scrypt(secretOf(password), toBuffer('salt', salt), { N, r, p, dkLen }));
}

function hkdfSync(
  digest: string,
  key: unknown,
  salt: unknown,
  info: unknown,
  length: number,
): ArrayBufferLike {
  const algorithm = algorithmOf(digest);
  return hkdf(
    algorithm,
    secretOf(key),
    toBuffer('salt', salt),
    toBuffer('info', info),
    length,
  ).slice().buffer;
}
