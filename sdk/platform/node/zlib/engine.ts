import { codes } from 'unenv/node/internal/zlib/codes';
import { constants, deflater, inflater, messages, ZStream } from '../../web/deflate.ts';
import { toBuffer } from '../common/bytes.ts';
import { checkInteger, codedError } from '../common/errors.ts';

export type Options = Partial<
  Record<
    | 'level'
    | 'windowBits'
    | 'memLevel'
    | 'strategy'
    | 'chunkSize'
    | 'flush'
    | 'finishFlush'
    | 'maxOutputLength',
    number
  >
> & { dictionary?: unknown };

const { Z_BUF_ERROR, Z_DEFLATED, Z_FINISH, Z_NEED_DICT, Z_OK, Z_STREAM_END } = constants;

const GZIP_MAGIC = 0x1f;

/** Each format, with how zlib is told of it through the window size. */
export const formats = {
  Deflate: { inflates: false, window: (bits: number) => bits },
  DeflateRaw: { inflates: false, window: (bits: number) => -Math.max(bits, 9) },
  Gzip: { inflates: false, window: (bits: number) => bits + 16 },
  Inflate: { inflates: true, window: (bits: number) => bits },
  InflateRaw: { inflates: true, window: (bits: number) => -bits },
  Gunzip: { inflates: true, window: (bits: number) => bits + 16 },
  Unzip: { inflates: true, window: (bits: number) => bits + 32 },
};

export type Format = keyof typeof formats;

/** One compression or decompression in progress. */
export class Engine {
  /** Whether the compressed data has come to its end. */
  ended = false;
  /** How many bytes of input were used. */
  consumed = 0;
  readonly chunkSize: number;
  readonly #stream = new ZStream();
  readonly #format: Format;
  readonly #dictionary: Uint8Array | undefined;
  /** Gzip files may follow one another, and then read as one. */
  #hasMembers: boolean | undefined;

  constructor(format: Format, options: Options) {
    const { level = -1, windowBits, memLevel = 8, strategy = 0, chunkSize = 16_384 } = options;
    const { inflates, window } = formats[format];
    const bits = window(checkInteger('options.windowBits', windowBits || 15, 8, 15));
    this.#format = format;
    this.chunkSize = checkInteger('options.chunkSize', chunkSize, 64, 2 ** 31 - 1);
    this.#dictionary = options.dictionary ? toBuffer('dictionary', options.dictionary) : undefined;
    if (inflates) inflater.inflateInit2(this.#stream, bits);
    else {
      checkInteger('options.level', level, -1, 9);
      checkInteger('options.memLevel', memLevel, 1, 9);
      checkInteger('options.strategy', strategy, 0, 4);
      deflater.deflateInit2(this.#stream, level, Z_DEFLATED, bits, memLevel, strategy);
    }
    if (!this.#dictionary) return;
    if (!inflates) deflater.deflateSetDictionary(this.#stream, this.#dictionary);
    else if (bits < 0) inflater.inflateSetDictionary(this.#stream, this.#dictionary);
  }

  /** Works only as far as its output is taken, so a small input cannot fill the memory. */
  *run(input: Uint8Array, flush: number): Generator<Buffer> {
    for (let rest = input, full = true; full;) {
      const output = new Uint8Array(this.chunkSize);
      const { read, written } = this.fill(output, rest, flush);
      rest = rest.subarray(read);
      full = written === output.length;
      if (written > 0) yield toBuffer('output', output.subarray(0, written));
    }
  }

  /** Works until the output is full or the input is used up. */
  fill(output: Uint8Array, input: Uint8Array, flush: number): { read: number; written: number } {
    const stream = Object.assign(this.#stream, { input, next_in: 0, avail_in: input.length });
    Object.assign(stream, { output, next_out: 0, avail_out: output.length });
    if (input.length > 0)
      this.#hasMembers ??= /unzip/i.test(this.#format) && input[0] === GZIP_MAGIC;
    while (stream.avail_out > 0) {
      if (this.ended) {
        if (!this.#hasMembers || !input[stream.next_in]) break;
        inflater.inflateReset(stream);
      }
      const status = this.#step(flush);
      this.ended = status === Z_STREAM_END;
      if (this.ended) continue;
      if (status !== Z_OK && status !== Z_BUF_ERROR) throw failure(status, stream.msg);
      if (flush !== Z_FINISH || stream.avail_out === 0) break;
      throw failure(Z_BUF_ERROR, 'unexpected end of file');
    }
    this.consumed += stream.next_in;
    return { read: stream.next_in, written: stream.next_out };
  }

  #step(flush: number): number {
    const stream = this.#stream;
    if (!formats[this.#format].inflates) return deflater.deflate(stream, flush);
    const status = inflater.inflate(stream, 0);
    if (status !== Z_NEED_DICT) return status;
    if (!this.#dictionary) throw failure(status, 'Missing dictionary');
    if (inflater.inflateSetDictionary(stream, this.#dictionary) !== Z_OK)
      throw failure(status, 'Bad dictionary');
    return inflater.inflate(stream, 0);
  }
}

function failure(errno: number, message: string): Error {
  const code = String(Reflect.get(codes, errno));
  return Object.assign(codedError(code, message || String(Reflect.get(messages, errno))), {
    errno,
  });
}
