// pako publishes no types for its port of zlib's functions.

declare module 'pako/lib/zlib/zstream.js' {
  export default class ZStream {
    input: Uint8Array;
    next_in: number;
    avail_in: number;
    total_in: number;
    output: Uint8Array;
    next_out: number;
    avail_out: number;
    total_out: number;
    msg: string;
  }
}

declare module 'pako/lib/zlib/deflate.js' {
  import type ZStream from 'pako/lib/zlib/zstream.js';
  const deflater: {
    deflateInit2(
      stream: ZStream,
      level: number,
      method: number,
      windowBits: number,
      memLevel: number,
      strategy: number,
    ): number;
    deflate(stream: ZStream, flush: number): number;
    deflateReset(stream: ZStream): number;
    deflateSetDictionary(stream: ZStream, dictionary: Uint8Array): number;
    deflateEnd(stream: ZStream): number;
  };
  export default deflater;
}

declare module 'pako/lib/zlib/inflate.js' {
  import type ZStream from 'pako/lib/zlib/zstream.js';
  const inflater: {
    inflateInit2(stream: ZStream, windowBits: number): number;
    inflate(stream: ZStream, flush: number): number;
    inflateReset(stream: ZStream): number;
    inflateSetDictionary(stream: ZStream, dictionary: Uint8Array): number;
    inflateEnd(stream: ZStream): number;
  };
  export default inflater;
}

declare module 'pako/lib/zlib/constants.js' {
  type Flush = 'NO_FLUSH' | 'PARTIAL_FLUSH' | 'SYNC_FLUSH' | 'FULL_FLUSH' | 'FINISH' | 'BLOCK';
  type Status = 'OK' | 'STREAM_END' | 'NEED_DICT' | 'STREAM_ERROR' | 'DATA_ERROR' | 'BUF_ERROR';
  type Setting = 'DEFAULT_COMPRESSION' | 'DEFAULT_STRATEGY' | 'DEFLATED';
  const constants: Record<`Z_${Flush | Status | Setting}`, number>;
  export default constants;
}

declare module 'pako/lib/zlib/messages.js' {
  const messages: Record<number, string>;
  export default messages;
}

declare module 'pako/lib/zlib/crc32.js' {
  export default function crc32(crc: number, data: Uint8Array, length: number, at: number): number;
}
