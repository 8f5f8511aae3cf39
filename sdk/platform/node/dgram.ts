import { denied } from './common/denied.ts';

const NAMES = `createSocket Socket`;

export default { ...denied('dgram', 'socket', NAMES) };
