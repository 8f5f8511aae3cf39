import { constants, deflater, inflater, ZStream } from './deflate.ts';
import type { Transformer, TransformStreamDefaultController } from './streams.ts';
import { GenericTransform } from './transforms.ts';
import { bytesOf, defineInterfaces } from './webidl.ts';

const { Z_BUF_ERROR, Z_FINISH, Z_NO_FLUSH, Z_OK, Z_STREAM_END } = constants;
const { Z_DEFAULT_COMPRESSION, Z_DEFAULT_STRATEGY, Z_DEFLATED } = constants;
const MEMORY_LEVEL = 8;
const OUTPUT_SIZE = 65_536;
const WINDOW_BITS = new Map([
  ['deflate', 15],
  ['deflate-raw', -15],
  ['gzip', 31],
]);

export class CompressionStream extends GenericTransform<Uint8Array> {
  constructor(format: unknown) {
    const zlib = new ZStream();
    const bits = windowBits(format);
    deflater.deflateInit2(
      zlib,
      Z_DEFAULT_COMPRESSION,
      Z_DEFLATED,
      bits,
      MEMORY_LEVEL,
      Z_DEFAULT_STRATEGY,
    );
    super(transformer(zlib, deflater.deflate));
  }
}

export class DecompressionStream extends GenericTransform<Uint8Array> {
  constructor(format: unknown) {
    const zlib = new ZStream();
    inflater.inflateInit2(zlib, windowBits(format));
    super(transformer(zlib, inflater.inflate));
  }
}

defineInterfaces({ CompressionStream, DecompressionStream });

function windowBits(format: unknown): number {
  const bits = WINDOW_BITS.get(`${format}`);
  if (bits === undefined)
    throw new TypeError("The format must be 'gzip', 'deflate' or 'deflate-raw'.");
  return bits;
}

function transformer(
  zlib: ZStream,
  step: (zlib: ZStream, flush: number) => number,
): Transformer<unknown, Uint8Array> {
  zlib.output = new Uint8Array(OUTPUT_SIZE);
  let ended = false;

  function pump(
    input: Uint8Array,
    flush: number,
    controller: TransformStreamDefaultController<Uint8Array>,
  ): void {
    Object.assign(zlib, { input, next_in: 0, avail_in: input.length, avail_out: 0 });
    while (!ended && zlib.avail_out === 0) {
      Object.assign(zlib, { next_out: 0, avail_out: OUTPUT_SIZE });
      const status = step(zlib, flush);
      ended = status === Z_STREAM_END;
      if (!ended && status !== Z_OK && status !== Z_BUF_ERROR) {
        throw new TypeError(
          `The compressed data is not valid: ${zlib.msg || 'needs a dictionary'}.`,
        );
      }
      if (zlib.next_out > 0) controller.enqueue(zlib.output.slice(0, zlib.next_out));
    }
    if (zlib.avail_in > 0) throw new TypeError('There is more after the compressed data.');
  }

  return {
    transform: (chunk, controller) => pump(bytesOf(chunk), Z_NO_FLUSH, controller),
    flush(controller) {
      pump(new Uint8Array(), Z_FINISH, controller);
      if (!ended) throw new TypeError('The compressed data ends too soon.');
    },
  };
}
