import * as constants from 'unenv/node/internal/fs/constants';
import { deniedAsync } from './common/denied.ts';

const NAMES = `access copyFile cp glob open opendir rename truncate rm rmdir mkdir readdir readlink
  symlink lstat stat statfs link unlink chmod lchmod lchown chown utimes lutimes realpath
  mkdtemp mkdtempDisposable writeFile appendFile readFile watch`;

export default { ...deniedAsync('fs/promises', 'files', NAMES), constants: { ...constants } };
