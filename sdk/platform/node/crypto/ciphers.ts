import { Buffer } from 'node:buffer';
import { Transform, type TransformCallback } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { ctr, gcm } from '@noble/ciphers/aes.js';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { toBuffer } from '../common/bytes.ts';
import { codedError } from '../common/errors.ts';
import { BLOCK, blockMode, type Mode, type Settings, streamMode } from './cipher-modes.ts';
import { secretOf } from './keys.ts';

type Arguments = [name: string, key: unknown, iv: unknown, options?: { authTagLength?: number }];

const CHACHA = 'chacha20-poly1305';
const TAG_LENGTHS = [4, 8, 12, 13, 14, 15, 16];
const IV_LENGTHS: Record<string, number> = { cbc: BLOCK, ctr: BLOCK, ecb: 0, poly1305: 12 };

class Cipher extends Transform {
  readonly #settings: Settings;
  readonly #tagLengths: number[];
  #mode: Mode | undefined;
  #decoder: StringDecoder | undefined;

  constructor(decrypts: boolean, ...[name, key, iv, options]: Arguments) {
    super();
    const tagLength = options?.authTagLength;
    if (tagLength !== undefined) checkTagLength(tagLength, TAG_LENGTHS);
    this.#tagLengths = tagLength === undefined ? TAG_LENGTHS : [tagLength];
    this.#settings = { decrypts, tagLength: tagLength ?? BLOCK, pads: true, aad: new Uint8Array() };
    const nonce = new Uint8Array(toBuffer('iv', iv ?? ''));
    this.#mode = modeOf(name, new Uint8Array(secretOf(key)), nonce, this.#settings);
  }

  update(data: unknown, inputEncoding?: string, encoding?: string): Buffer | string {
    const output = toBuffer('data', this.#open().update(toBuffer('data', data, inputEncoding)));
    return this.#decoderFor(encoding)?.write(output) ?? output;
  }

  final(encoding?: string): Buffer | string {
    const mode = this.#open();
    this.#mode = undefined;
    const output = toBuffer('data', mode.final());
    return this.#decoderFor(encoding)?.end(output) ?? output;
  }

  setAutoPadding(pads = true): this {
    this.#settings.pads = pads;
    return this;
  }

  setAAD(data: unknown): this {
    this.#settings.aad = Buffer.concat([this.#settings.aad, toBuffer('buffer', data)]);
    return this;
  }

  setAuthTag(data: unknown, encoding?: string): this {
    const tag = toBuffer('buffer', data, encoding);
    checkTagLength(tag.length, this.#tagLengths);
    this.#settings.tag = tag;
    return this;
  }

  getAuthTag(): Buffer {
    if (!this.#settings.tag) throw invalidState();
    return Buffer.from(this.#settings.tag);
  }

  override _transform(chunk: Buffer, _: string, done: TransformCallback): void {
    done(null, this.update(chunk));
  }

  override _flush(done: TransformCallback): void {
    try {
      this.push(this.final());
    } catch (error) {
      return done(error as Error);
    }
    done();
  }

  #open(): Mode {
    if (!this.#mode) throw invalidState();
    return this.#mode;
  }

  #decoderFor(encoding?: string): StringDecoder | undefined {
    if (!encoding || encoding === 'buffer') return undefined;
    return (this.#decoder ??= new StringDecoder(encoding as BufferEncoding));
  }
}

export const ciphers = {
  Cipheriv: Cipher,
  Decipheriv: Cipher,
  createCipheriv: (...args: Arguments): Cipher => new Cipher(false, ...args),
  createDecipheriv: (...args: Arguments): Cipher => new Cipher(true, ...args),
  getCiphers,
};

function getCiphers(): string[] {
  const modes = ['cbc', 'ctr', 'ecb', 'gcm'];
  return [...[128, 192, 256].flatMap((bits) => modes.map((mode) => `aes-${bits}-${mode}`)), CHACHA];
}

function modeOf(spelling: string, key: Uint8Array, iv: Uint8Array, settings: Settings): Mode {
  const name = String(spelling)
    .toLowerCase()
    .replace(/^aes(\d+)$/, 'aes-$1-cbc');
  if (!getCiphers().includes(name)) throw codedError('ERR_CRYPTO_UNKNOWN_CIPHER', 'Unknown cipher');
  const mode = name.slice(name.lastIndexOf('-') + 1);
  if (key.length * 8 !== (name === CHACHA ? 256 : Number(name.split('-')[1]))) {
    throw codedError('ERR_CRYPTO_INVALID_KEYLEN', 'Invalid key length', RangeError);
  }
  if (mode === 'gcm' ? iv.length < 8 : iv.length !== IV_LENGTHS[mode]) {
    throw codedError('ERR_CRYPTO_INVALID_IV', 'Invalid initialization vector', TypeError);
  }
  if (mode === 'cbc' || mode === 'ecb')
    return blockMode(key, mode === 'cbc' ? iv : undefined, settings);
  if (mode === 'ctr') return streamMode((plain) => ctr(key, iv).encrypt(plain), false, settings);
  const aead = mode === 'gcm' ? gcm : chacha20poly1305;
  return streamMode((plain, aad) => aead(key, iv, aad).encrypt(plain), true, settings);
}

function checkTagLength(length: number, allowed: number[]): void {
  if (allowed.includes(length)) return;
  throw codedError(
    'ERR_CRYPTO_INVALID_AUTH_TAG',
    `Invalid authentication tag length: ${length}`,
    TypeError,
  );
}

function invalidState(): Error {
  return codedError('ERR_CRYPTO_INVALID_STATE', 'Invalid state');
}
