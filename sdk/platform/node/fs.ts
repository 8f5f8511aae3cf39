import * as constants from 'unenv/node/internal/fs/constants';
import { denied } from './common/denied.ts';
import { withLazy } from './common/lazy.ts';
import { probes } from './fs/probes.ts';
import { standardOutput } from './fs/standard-output.ts';

const NAMES = `appendFile appendFileSync accessSync chown chownSync chmod chmodSync close
  closeSync copyFile copyFileSync cp cpSync createReadStream createWriteStream fchown
  fchownSync fchmod fchmodSync fstat fstatSync
  ftruncate ftruncateSync futimes futimesSync glob globSync lchown lchownSync link
  linkSync lstatSync lutimes lutimesSync mkdir mkdirSync mkdtemp mkdtempSync
  mkdtempDisposableSync open openSync openAsBlob readdir readdirSync read readSync readv
  readvSync readFile readFileSync readlink readlinkSync realpath realpathSync rename
  renameSync rm rmSync rmdir rmdirSync statfs statSync statfsSync symlink symlinkSync
  truncate truncateSync unwatchFile unlink unlinkSync utimes utimesSync watch watchFile
  writeFile writeFileSync writev writevSync Dirent Stats ReadStream
  WriteStream FileReadStream FileWriteStream Utf8Stream Dir opendir opendirSync`;

const { realpath = {}, realpathSync = {} } = denied('fs', 'files', 'realpath realpathSync');

export default withLazy(
  {
    ...denied('fs', 'files', NAMES),
    ...probes,
    ...standardOutput,
    constants: { ...constants },
    realpath: Object.assign(realpath, { native: realpath }),
    realpathSync: Object.assign(realpathSync, { native: realpathSync }),
    existsSync: (): boolean => false,
    exists: Object.assign(
      (_: unknown, callback: (exists: boolean) => void): void =>
        queueMicrotask(() => callback(false)),
      { [Symbol.for('nodejs.util.promisify.custom')]: async (): Promise<boolean> => false },
    ),
  },
  { promises: () => require('node:fs/promises') },
);
