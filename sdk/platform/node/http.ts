import { METHODS, STATUS_CODES } from 'unenv/node/internal/http/constants';
import { denied } from './common/denied.ts';
import { clientOf } from './http/client.ts';
import { validateHeaderName, validateHeaderValue } from './http/validation.ts';

const NAMES = `Server ServerResponse createServer setMaxIdleHTTPParsers setGlobalProxyFromEnv`;

export default clientOf('http:', ['ClientRequest', 'IncomingMessage', 'OutgoingMessage'], {
  ...denied('http', 'fetch', NAMES),
  METHODS,
  STATUS_CODES,
  maxHeaderSize: 16_384,
  validateHeaderName,
  validateHeaderValue,
});
