/** Types for the polyfills that come without any. */
declare module 'events/' {
  export { default } from 'node:events';
}
declare module 'string_decoder/' {
  export { StringDecoder } from 'node:string_decoder';
}
declare module 'process/' {
  export { default } from 'node:process';
}
declare module 'assert/' {
  export { default } from 'node:assert';
}
declare module 'assert/build/internal/util/comparisons.js' {
  export { isDeepStrictEqual } from 'node:util';
}
declare module 'readable-stream' {
  const polyfill: { Stream: typeof import('node:stream') };
  export default polyfill;
}
declare module 'unenv/node/constants' {
  export { default } from 'node:constants';
}
declare module 'unenv/node/punycode' {
  export { default } from 'node:punycode';
}
declare module 'unenv/node/querystring' {
  export { default } from 'node:querystring';
}
declare module 'unenv/node/url' {
  const url: typeof import('node:url') & { Url: unknown };
  export default url;
}
declare module 'unenv/node/os' {
  export { constants } from 'node:os';
}
declare module 'unenv/node/http2' {
  export { constants } from 'node:http2';
}
declare module 'unenv/node/internal/http/constants' {
  export { METHODS, STATUS_CODES } from 'node:http';
}
