import { denied } from './common/denied.ts';

const NAMES = `WASI`;

export default { ...denied('wasi', 'native', NAMES) };
