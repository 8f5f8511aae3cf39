import { denied, USE_FETCH } from './common/denied.ts';

const NAMES = `createSocket Socket`;

export default { ...denied('dgram', USE_FETCH, NAMES) };
