/** Brotli and Zstandard. The effort is fixed here, since the highest takes seconds for a megabyte. */
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { MB } from '../../../sdk/limits.ts';
import type { Natives } from './native.ts';

const KB = 1024;
const ZSTD_WINDOW_LOG_MAX = 100;
/** A frame may ask for a window of 16 MB. Compression is at the default level, 3. */
const ZSTD_WINDOW = { params: { [ZSTD_WINDOW_LOG_MAX]: 24 } };

// Node 24 has these; the types are Node 20's.
const zstd = zlib as unknown as Record<
  'zstdCompress' | 'zstdDecompress',
  typeof zlib.brotliCompress
> &
  Record<'zstdCompressSync' | 'zstdDecompressSync', typeof zlib.brotliCompressSync>;

export const compressionNatives: Natives = {
  sync: {
    brotliCompress(args) {
      const input = bytesUpTo(MB, args);
      return zlib.brotliCompressSync(input, atQuality(input.length > 64 * KB ? 1 : 5));
    },
    brotliDecompress: (args) =>
      zlib.brotliDecompressSync(bytesUpTo(MB + KB, args), { maxOutputLength: MB }),
    zstdCompress: (args) => zstd.zstdCompressSync(bytesUpTo(MB, args)),
    zstdDecompress: (args) =>
      zstd.zstdDecompressSync(bytesUpTo(MB + KB, args), { ...ZSTD_WINDOW, maxOutputLength: MB }),
  },
  async: {
    brotliCompress: (args) =>
      promisify(zlib.brotliCompress)(bytesUpTo(16 * MB, args), atQuality(5)),
    brotliDecompress: (args) =>
      promisify(zlib.brotliDecompress)(bytesUpTo(16 * MB, args), { maxOutputLength: 16 * MB }),
    zstdCompress: (args) => promisify(zstd.zstdCompress)(bytesUpTo(16 * MB, args), {}),
    zstdDecompress: (args) =>
      promisify(zstd.zstdDecompress)(bytesUpTo(16 * MB, args), {
        ...ZSTD_WINDOW,
        maxOutputLength: 16 * MB,
      }),
  },
};

function bytesUpTo(limit: number, args: unknown): Uint8Array {
  if (!(args instanceof Uint8Array)) throw new TypeError('Expected bytes.');
  if (args.length <= limit) return args;
  const error = new RangeError(`This format takes at most ${limit} bytes in this call.`);
  throw Object.assign(error, { code: 'ERR_BUFFER_TOO_LARGE' });
}

function atQuality(quality: number): zlib.BrotliOptions {
  return { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: quality } };
}
