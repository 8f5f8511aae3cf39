import { Buffer } from 'node:buffer';
import { Writable } from 'node:stream';
import { native } from '../../../guest/core.ts';
import { toBuffer, toOutput } from '../common/bytes.ts';
import { withOptionalCallback } from '../common/callback.ts';
import { codedError } from '../common/errors.ts';
import { algorithmOf } from './hashes.ts';
import { optionalBytes, optionsOf, sourceOf } from './keys.ts';
import { type KeyData, MAX_SIGNED_BYTES } from './wire.ts';

/** Keeps what it is given, since the runner hashes and signs in one step. */
class Message extends Writable {
  readonly #algorithm: string;
  #chunks: Buffer[] | undefined = [];

  constructor(algorithm: string, options?: object) {
    super(options);
    this.#algorithm = algorithm.replace(/^ecdsa-with-|WithRSAEncryption$/i, '');
    algorithmOf(this.#algorithm);
  }

  update(data: unknown, encoding?: string): this {
    this.#open().push(Buffer.from(toBuffer('data', data, encoding)));
    return this;
  }

  override _write(chunk: Buffer, encoding: string, done: () => void): void {
    this.update(chunk, encoding);
    done();
  }

  protected take(): [algorithm: string, data: Buffer] {
    const data = Buffer.concat(this.#open());
    this.#chunks = undefined;
    return [this.#algorithm, data];
  }

  #open(): Buffer[] {
    if (!this.#chunks) throw codedError('ERR_CRYPTO_INVALID_STATE', 'Not initialised');
    return this.#chunks;
  }
}

class Sign extends Message {
  sign(key: unknown, encoding?: string): Buffer | string {
    if (!key) throw codedError('ERR_CRYPTO_SIGN_KEY_REQUIRED', 'No key provided to sign');
    return toOutput(sign(...this.take(), key), encoding);
  }
}

class Verify extends Message {
  verify(key: unknown, signature: unknown, encoding?: string): boolean {
    return verify(...this.take(), key, toBuffer('signature', signature, encoding));
  }
}

export const signatures = {
  Sign,
  Verify,
  createSign: (algorithm: string, options?: object): Sign => new Sign(algorithm, options),
  createVerify: (algorithm: string, options?: object): Verify => new Verify(algorithm, options),
  sign: withOptionalCallback(sign),
  verify: withOptionalCallback(verify),
};

function sign(algorithm: unknown, data: unknown, key: unknown): Buffer {
  return toBuffer('signature', native('key.sign', request(algorithm, data, key, 'private')));
}

function verify(algorithm: unknown, data: unknown, key: unknown, signature: unknown): boolean {
  const args = request(algorithm, data, key, 'public');
  return native('key.verify', { ...args, signature: toBuffer('signature', signature) });
}

function request(algorithm: unknown, input: unknown, key: unknown, type: KeyData['type']): object {
  const data = toBuffer('data', input);
  if (data.length > MAX_SIGNED_BYTES) {
    const message = `In a plugin, a signature covers at most ${MAX_SIGNED_BYTES} bytes.`;
    throw codedError('ERR_OUT_OF_RANGE', message, RangeError);
  }
  const given = optionsOf(key);
  const { padding, saltLength, dsaEncoding } = given;
  const options = { padding, saltLength, dsaEncoding, context: optionalBytes(given, 'context') };
  return { algorithm, data, key: sourceOf(key, type), options };
}
