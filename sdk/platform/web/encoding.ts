import { joinBytes } from '../../codec/join-bytes.ts';
import { native, session } from '../../guest/core.ts';
import { envelopeLimits } from '../../limits.ts';
import { MAX_DECODED_BYTES } from './bounds/natives.ts';
import { decodeUtf8, encodeUtf8, encodeUtf8Into, invalidData, unfinishedUtf8 } from './utf8.ts';
import { bytesOf, defineInterfaces, tagOf } from './webidl.ts';

/** From here on, the runner is quicker at UTF-8 in spite of the call. */
const LARGE_INPUT = 16_384;
const MULTI_BYTE = /^(big5|euc-..|iso-2022-jp|shift_jis|gbk|gb18030)$/;
const NO_BYTES = new Uint8Array();

export class TextEncoder {
  get encoding(): string {
    return 'utf-8';
  }

  encode(text: unknown = ''): Uint8Array {
    return encodeUtf8(`${text}`);
  }

  encodeInto(text: unknown, target: Uint8Array): { read: number; written: number } {
    if (tagOf(target) !== 'Uint8Array') throw new TypeError('The target must be a Uint8Array.');
    return encodeUtf8Into(`${text}`, target);
  }
}

export class TextDecoder {
  readonly #encoding: string;
  readonly #fatal: boolean;
  readonly #ignoreBOM: boolean;
  readonly #multiByte: ((bytes: Uint8Array, stream: boolean) => string) | undefined;
  #unfinished: Uint8Array = NO_BYTES;
  #started = false;

  constructor(label: unknown = 'utf-8', options?: { fatal?: boolean; ignoreBOM?: boolean } | null) {
    this.#encoding = /^utf-?8$/i.test(`${label}`) ? 'utf-8' : native('text.encoding', `${label}`);
    this.#fatal = Boolean(options?.fatal);
    this.#ignoreBOM = Boolean(options?.ignoreBOM);
    if (MULTI_BYTE.test(this.#encoding)) {
      const unit: typeof import('./multi-byte.ts') = require('./multi-byte.ts');
      this.#multiByte = unit.createMultibyteDecoder(this.#encoding, !this.#fatal);
    }
  }

  get encoding(): string {
    return this.#encoding;
  }

  get fatal(): boolean {
    return this.#fatal;
  }

  get ignoreBOM(): boolean {
    return this.#ignoreBOM;
  }

  decode(input: unknown = NO_BYTES, options?: { stream?: boolean } | null): string {
    const given = bytesOf(input);
    const stream = Boolean(options?.stream);
    if (this.#multiByte) {
      try {
        return this.#multiByte(given, stream);
      } catch (error) {
        throw error instanceof TypeError ? invalidData(this.#encoding) : error;
      }
    }
    const bytes = this.#unfinished.length > 0 ? joinBytes([this.#unfinished, given]) : given;
    const started = this.#started;
    this.#unfinished = NO_BYTES;
    this.#started = false;

    const whole = stream ? this.#wholeCharacters(bytes) : bytes;
    const text = this.#decodeWhole(whole);
    if (stream) {
      this.#unfinished = bytes.slice(whole.length);
      this.#started = started || text !== '';
    }
    return !started && !this.#ignoreBOM && text[0] === '\ufeff' ? text.slice(1) : text;
  }

  #decodeWhole(bytes: Uint8Array): string {
    if (this.#encoding === 'utf-8' && bytes.length < LARGE_INPUT) {
      return decodeUtf8(bytes, this.#fatal);
    }
    const most = Math.min(MAX_DECODED_BYTES, envelopeLimits(session.setup.limits).size >> 1);
    let text = '';
    for (let rest = bytes; rest.length > 0;) {
      const chunk = rest.length > most ? this.#wholeCharacters(rest.subarray(0, most)) : rest;
      text += native<string>('text.decode', [this.#encoding, this.#fatal, chunk]);
      rest = rest.subarray(chunk.length);
    }
    return text;
  }

  #wholeCharacters(bytes: Uint8Array): Uint8Array {
    if (this.#encoding === 'utf-8') return bytes.subarray(0, bytes.length - unfinishedUtf8(bytes));
    if (!this.#encoding.startsWith('utf-16')) return bytes;
    const end = bytes.length - (bytes.length % 2);
    const high = bytes[end - (this.#encoding === 'utf-16le' ? 1 : 2)] ?? 0;
    return bytes.subarray(0, (high & 0xfc) === 0xd8 ? end - 2 : end);
  }
}

defineInterfaces({ TextEncoder, TextDecoder });
