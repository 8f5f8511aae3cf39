/** The East Asian encodings keep state between chunks, so they are decoded in the isolate. */
export { createMultibyteDecoder } from '@exodus/bytes/multi-byte.js';
