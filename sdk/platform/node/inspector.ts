import { denied } from './common/denied.ts';

const NAMES = `open close url waitForDebugger Session`;

export default { ...denied('inspector', 'engine', NAMES) };
