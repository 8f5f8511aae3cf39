import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `WASI`;

export default { ...denied('wasi', USE_OWN_CODE, NAMES) };
