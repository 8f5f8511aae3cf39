export { Headers } from './http/headers.ts';
export { bodyLengthOf, Request } from './http/request.ts';
export { networkResponse, Response } from './http/response.ts';
