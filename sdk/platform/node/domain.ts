import { denied } from './common/denied.ts';

const NAMES = `Domain createDomain create`;

export default { ...denied('domain', 'domain', NAMES) };
