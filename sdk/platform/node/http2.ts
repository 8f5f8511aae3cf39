import { constants } from 'unenv/node/http2';
import { denied } from './common/denied.ts';

const NAMES = `connect createServer createSecureServer getDefaultSettings getPackedSettings
  getUnpackedSettings performServerHandshake Http2ServerRequest Http2ServerResponse`;

export default { ...denied('http2', 'fetch', NAMES), constants };
