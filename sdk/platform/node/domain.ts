import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `Domain createDomain create`;

export default { ...denied('domain', USE_OWN_CODE, NAMES) };
