/** Brotli for `zlib`. The effort is fixed here, since the highest takes seconds for a megabyte. */
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { MB } from '../../../sdk/limits.ts';
import type { Natives } from './native.ts';

const KB = 1024;

export const nodeNatives: Natives = {
  sync: {
    brotliCompress(args) {
      const input = bytesUpTo(MB, args);
      return zlib.brotliCompressSync(input, atQuality(input.length > 64 * KB ? 1 : 5));
    },
    brotliDecompress: (args) =>
      zlib.brotliDecompressSync(bytesUpTo(MB + KB, args), { maxOutputLength: MB }),
  },
  async: {
    brotliCompress: (args) =>
      promisify(zlib.brotliCompress)(bytesUpTo(16 * MB, args), atQuality(5)),
    brotliDecompress: (args) =>
      promisify(zlib.brotliDecompress)(bytesUpTo(16 * MB, args), { maxOutputLength: 16 * MB }),
  },
};

function bytesUpTo(limit: number, args: unknown): Uint8Array {
  if (!(args instanceof Uint8Array)) throw new TypeError('Brotli takes bytes.');
  if (args.length <= limit) return args;
  const error = new RangeError(`Brotli takes at most ${limit} bytes in this call.`);
  throw Object.assign(error, { code: 'ERR_BUFFER_TOO_LARGE' });
}

function atQuality(quality: number): zlib.BrotliOptions {
  return { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: quality } };
}
