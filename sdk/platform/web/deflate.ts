/** zlib's own stream functions, as ported by pako. Compression streams and `zlib` share them. */
export { default as constants } from 'pako/lib/zlib/constants.js';
export { default as crc32 } from 'pako/lib/zlib/crc32.js';
export { default as deflater } from 'pako/lib/zlib/deflate.js';
export { default as inflater } from 'pako/lib/zlib/inflate.js';
export { default as messages } from 'pako/lib/zlib/messages.js';
export { default as ZStream } from 'pako/lib/zlib/zstream.js';
