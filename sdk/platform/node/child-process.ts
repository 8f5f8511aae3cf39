import { denied } from './common/denied.ts';

const NAMES = `ChildProcess exec execFile execFileSync execSync fork spawn spawnSync`;

export default { ...denied('child_process', 'program', NAMES) };
