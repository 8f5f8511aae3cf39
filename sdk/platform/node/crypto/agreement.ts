import { Buffer } from 'node:buffer';
import { native } from '../../../guest/core.ts';
import { toBuffer, toOutput } from '../common/bytes.ts';
import { withOptionalCallback } from '../common/callback.ts';
import { codedError } from '../common/errors.ts';
import { type Options, sourceOf } from './keys.ts';

type Output = Buffer | string;
type Pair = Record<'secret' | 'point', Uint8Array>;

class ECDH {
  readonly #curve: string;
  #pair: Pair | undefined;

  constructor(curve: string) {
    if (!getCurves().includes(curve)) {
      const message = `A plugin's curves are ${getCurves().join(', ')}.`;
      throw codedError('ERR_CRYPTO_INVALID_CURVE', message, TypeError);
    }
    this.#curve = curve;
  }

  static convertKey(
    key: unknown,
    curve: string,
    inputEncoding?: string,
    outputEncoding?: string,
    format?: string,
  ): Output {
    const point = toBuffer('key', key, inputEncoding);
    const args = { point, curve, format: format || 'uncompressed' };
    return toOutput(native('ecdh.convert', args), outputEncoding);
  }

  generateKeys(encoding?: string, format?: string): Output {
    this.#pair = native<Pair>('ecdh.pair', { curve: this.#curve });
    return this.getPublicKey(encoding, format);
  }

  setPrivateKey(key: unknown, encoding?: string): this {
    const secret = toBuffer('key', key, encoding);
    this.#pair = native<Pair>('ecdh.pair', { curve: this.#curve, secret });
    return this;
  }

  getPrivateKey(encoding?: string): Output {
    return toOutput(Buffer.from(this.#keys().secret), encoding);
  }

  getPublicKey(encoding?: string, format?: string): Output {
    return ECDH.convertKey(this.#keys().point, this.#curve, undefined, encoding, format);
  }

  computeSecret(key: unknown, inputEncoding?: string, outputEncoding?: string): Output {
    const point = toBuffer('key', key, inputEncoding);
    const args = { curve: this.#curve, secret: this.#keys().secret, point };
    return toOutput(native('ecdh.agree', args), outputEncoding);
  }

  #keys(): Pair {
    if (!this.#pair) throw codedError('ERR_CRYPTO_OPERATION_FAILED', 'The ECDH has no keys yet.');
    return this.#pair;
  }
}

export const agreement = {
  ECDH,
  createECDH: (curve: string): ECDH => new ECDH(curve),
  diffieHellman: withOptionalCallback(diffieHellman),
  getCurves,
};

function diffieHellman(keys: Options): Buffer {
  const privateKey = sourceOf(keys.privateKey, 'private');
  const publicKey = sourceOf(keys.publicKey, 'public');
  return toBuffer('secret', native('key.agree', { privateKey, publicKey }));
}

function getCurves(): string[] {
  return native('key.curves');
}
