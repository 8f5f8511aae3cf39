import { METHODS, STATUS_CODES } from 'unenv/node/internal/http/constants';
import { Agent } from './agent.ts';
import { denied, USE_FETCH } from './common/denied.ts';

const NAMES = `ClientRequest IncomingMessage OutgoingMessage Server ServerResponse createServer
  validateHeaderName validateHeaderValue get request setMaxIdleHTTPParsers
  setGlobalProxyFromEnv`;

export default {
  ...denied('http', USE_FETCH, NAMES),
  METHODS,
  STATUS_CODES,
  maxHeaderSize: 16_384,
  Agent,
  globalAgent: Reflect.construct(Agent, []),
};
