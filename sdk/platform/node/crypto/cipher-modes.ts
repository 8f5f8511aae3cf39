/** Makes incremental ciphers of the library's, which take a whole message at once. */
import { Buffer } from 'node:buffer';
import { cbc, ecb } from '@noble/ciphers/aes.js';
import { codedError } from '../common/errors.ts';
import { timingSafeEqual } from './keys.ts';

export const BLOCK = 16;

export interface Mode {
  update(input: Uint8Array): Uint8Array;
  final(): Uint8Array;
}

/** What the caller can set on a cipher after it is made. */
export interface Settings {
  readonly decrypts: boolean;
  readonly tagLength: number;
  pads: boolean;
  aad: Uint8Array;
  tag?: Uint8Array;
}

/** Encrypts a whole message, and appends its tag if the mode has one. */
export type Seal = (plain: Uint8Array, aad?: Uint8Array) => Uint8Array;

/** CBC, or ECB where there is no `iv`. */
export function blockMode(key: Uint8Array, iv: Uint8Array | undefined, settings: Settings): Mode {
  let held: Uint8Array = new Uint8Array();
  const run = (input: Uint8Array, disablePadding: boolean): Uint8Array => {
    const cipher = iv ? cbc(key, iv, { disablePadding }) : ecb(key, { disablePadding });
    const output = settings.decrypts ? cipher.decrypt(input) : cipher.encrypt(input);
    if (iv && input.length > 0)
      iv = new Uint8Array((settings.decrypts ? input : output).subarray(-BLOCK));
    return output;
  };
  return {
    update(input) {
      const all = Buffer.concat([held, input]);
      // The last block may turn out to hold the padding.
      const spare = all.length % BLOCK || (settings.decrypts && settings.pads ? BLOCK : 0);
      const end = Math.max(all.length - spare, 0);
      held = new Uint8Array(all.subarray(end));
      return run(all.subarray(0, end), true);
    },
    final() {
      try {
        return run(held, !settings.pads);
      } catch {
        throw held.length === BLOCK
          ? codedError('ERR_OSSL_BAD_DECRYPT', 'bad decrypt')
          : codedError('ERR_OSSL_WRONG_FINAL_BLOCK_LENGTH', 'wrong final block length');
      }
    },
  };
}

/** A mode that adds a key stream to the message. That stream is what zeros encrypt to. */
export function streamMode(seal: Seal, authenticates: boolean, settings: Settings): Mode {
  const plain: Uint8Array[] = [];
  let stream: Uint8Array = new Uint8Array();
  let position = 0;
  return {
    update(input) {
      const end = position + input.length;
      if (end > stream.length) {
        const length = Math.max(end, 2 * stream.length);
        stream = seal(new Uint8Array(length)).subarray(0, length);
      }
      const output = new Uint8Array(input.length);
      for (let i = 0; i < input.length; i++)
        output[i] = (input[i] as number) ^ (stream[position++] as number);
      if (authenticates) plain.push(new Uint8Array(settings.decrypts ? output : input));
      return output;
    },
    final() {
      if (!authenticates) return new Uint8Array();
      const tag = seal(Buffer.concat(plain), settings.aad).slice(-BLOCK);
      const given = settings.tag;
      if (!settings.decrypts) settings.tag = tag.subarray(0, settings.tagLength);
      else if (!given || !timingSafeEqual(given, tag.subarray(0, given.length))) {
        throw new Error('Unsupported state or unable to authenticate data');
      }
      return new Uint8Array();
    },
  };
}
