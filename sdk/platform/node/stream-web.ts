import { fromGlobals, withLazy } from './common/lazy.ts';

export default withLazy(
  {},
  fromGlobals(`ReadableStream ReadableStreamDefaultReader ReadableStreamBYOBReader
    ReadableStreamBYOBRequest ReadableByteStreamController ReadableStreamDefaultController
    TransformStream TransformStreamDefaultController WritableStream WritableStreamDefaultWriter
    WritableStreamDefaultController ByteLengthQueuingStrategy CountQueuingStrategy
    TextEncoderStream TextDecoderStream CompressionStream DecompressionStream`),
);
