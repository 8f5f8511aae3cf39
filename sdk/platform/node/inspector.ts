import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `open close url waitForDebugger Session`;

export default { ...denied('inspector', USE_OWN_CODE, NAMES) };
