import { Buffer } from 'node:buffer';
import { codes } from 'unenv/node/internal/zlib/codes';
import { native, nativeAsync } from '../../guest/core.ts';
import { constants, crc32 } from '../web/deflate.ts';
import { toBuffer } from './common/bytes.ts';
import { withCallback } from './common/callback.ts';
import { codedError } from './common/errors.ts';
import { Engine, type Format, formats, type Options } from './zlib/engine.ts';
import { streamOf, WholeStream } from './zlib/streams.ts';

declare const ZLIB_CONSTANTS: Record<string, number>;

type Convert<Result> = (data: unknown, options?: Options) => Result;

const zlib: Record<string, unknown> = {
  ...ZLIB_CONSTANTS,
  constants: { ...ZLIB_CONSTANTS },
  codes,
  crc32(data: unknown, value = 0): number {
    const bytes = toBuffer('data', data);
    return crc32(value, bytes, bytes.length, 0) >>> 0;
  },
};

for (const format of Object.keys(formats) as Format[]) {
  const convert: Convert<Buffer> = (data, options = {}) =>
    join(
      new Engine(format, options).run(
        toBuffer('buffer', data),
        options.finishFlush ?? constants.Z_FINISH,
      ),
      options,
    );
  addFormat(format, convert, convert, streamOf(format));
}

for (const format of ['BrotliCompress', 'BrotliDecompress', 'ZstdCompress', 'ZstdDecompress']) {
  const name = lowerFirst(format);
  const convert: Convert<Buffer> = (data, options) =>
    join([native(name, inputOf(data, options))], options);
  const convertAsync: Convert<Promise<Buffer>> = async (data, options) =>
    join([await nativeAsync(name, inputOf(data, options))], options);
  addFormat(
    format,
    convert,
    convertAsync,
    class extends WholeStream {
      constructor(options?: Options) {
        super((input) => convertAsync(input, options));
      }
    },
  );
}

export default zlib;

function addFormat(
  format: string,
  convert: Convert<Buffer>,
  convertAsync: Convert<unknown>,
  Stream: new (options?: Options) => object,
): void {
  zlib[format] = Stream;
  zlib[`create${format}`] = (options?: Options): object => new Stream(options);
  zlib[lowerFirst(format)] = withCallback(convertAsync);
  zlib[`${lowerFirst(format)}Sync`] = convert;
}

/** Other options only tune the runner's formats, but without its dictionary the data would be wrong. */
function inputOf(data: unknown, options?: Options): Buffer {
  if (!options?.dictionary) return toBuffer('buffer', data);
  const message = 'In a plugin, Brotli and Zstandard take no dictionary.';
  throw codedError('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', message);
}

function join(output: Iterable<Uint8Array>, { maxOutputLength = Infinity }: Options = {}): Buffer {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (const chunk of output) {
    length += chunk.length;
    if (length > maxOutputLength) {
      const message = `Cannot create a Buffer larger than ${maxOutputLength} bytes`;
      throw codedError('ERR_BUFFER_TOO_LARGE', message, RangeError);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}
