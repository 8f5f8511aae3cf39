import { denied, USE_OWN_CODE } from './common/denied.ts';

const NAMES = `ChildProcess exec execFile execFileSync execSync fork spawn spawnSync`;

export default { ...denied('child_process', USE_OWN_CODE, NAMES) };
